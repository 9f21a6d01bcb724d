#include "tests/unit/analysis/fixture.h"

#include "analysis/blocks.h"

static formula *current_formula;

static void walk_formula(const process *self, walker *at, ak_output *output, uint64_t count)
{
    (void)self;
    for (uint64_t i = 0; i < count; i++)
        ak_observe(output, current_formula(at->stream, at->position + i));
}

experiment quantile_experiment_on(formula *values, double probability, size_t engines)
{
    static process model;
    model = (process){.name = "formula", .walk = walk_formula, .quantile = probability};
    current_formula = values;
    return (experiment){.process = &model, .goal = goal_default(), .engines = engines};
}

experiment experiment_on(formula *values, size_t engines)
{
    return quantile_experiment_on(values, 0, engines);
}

experiment experiment_named(const char *process_name, size_t engines)
{
    return (experiment){
        .process = process_named(process_name), .goal = goal_default(), .engines = engines};
}

summary *handmade_add(handmade *self, formula *values, uint64_t length)
{
    size_t number = self->data.count++;
    summary *series = &self->summaries[number];
    summary_init(series, MAX_BLOCKS);
    summary_keep_histogram(series);
    ak_rng *stream = ak_stream_new(1, number, "handmade");
    for (uint64_t i = 0; i < length; i++)
        summary_add(series, AK_PLAIN, values(stream, i), 1);
    ak_stream_free(stream);
    self->series[number] = series;
    self->data.series = self->series;
    self->data.busiest = sample_observations(&self->data);
    return series;
}

void handmade_clear(handmade *self)
{
    for (size_t i = 0; i < self->data.count; i++)
        summary_clear(&self->summaries[i]);
    self->data = (sample){0};
}

estimate look_once(const goal *wanted, const sample *data)
{
    analyser_state state = {0};
    estimate found;
    analyse(wanted, data, &state, &found);
    return found;
}

double standard_normals(ak_rng *stream, uint64_t position)
{
    (void)position;
    return ak_normal(stream, 0, 1);
}

const char *note_on(const estimate *found, const char *topic)
{
    const note *wanted = estimate_find_note(found, topic);
    if (!wanted)
        fail_msg("there is no note on '%s'", topic);
    return wanted ? wanted->text : "";
}
