#include "bench/papers/subject.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

subject subject_of_process(process simple)
{
    return (subject){simple, .kind = simple.kind, .output_count = 1, .truths = {simple.truth}};
}

subject subject_of_network(const char *name, const double *truths, size_t count)
{
    failure error;
    char *path = text_format("models/reference/%s.yaml", name);
    subject self = {.net = network_load(path, NULL, &error), .output_count = count};
    if (!self.net)
        die(STATUS_FAILED, "%s", error.text);
    if (self.net->measure_count != count)
        die(STATUS_FAILED, "%s has %zu measures, not %zu", path, self.net->measure_count, count);
    if (self.net->regeneration && !(self.cycles = regeneration_find(self.net, &error)))
        die(STATUS_FAILED, "%s", error.text);
    self.kind = self.cycles ? OUTPUT_INDEPENDENT : OUTPUT_STEADY;
    memcpy(self.truths, truths, count * sizeof *truths);
    free(path);
    return self;
}

void subject_clear(subject *self)
{
    if (self->cycles)
        regeneration_free(self->cycles);
    if (self->net)
        network_free(self->net);
}

static ak_output *output_named(void *context, const char *name)
{
    player *self = context;
    size_t index = 0;
    while (strcmp(self->model->net->measures[index].name, name) != 0)
        index++;
    return self->outputs[index];
}

void player_start(player *self, identity replication)
{
    const subject *model = self->model;
    if (model->net)
        self->run = simulation_new(model->net, model->cycles, replication, output_named, self);
    else
        self->walker.stream = ak_stream_new(replication.seed, replication.replication, "model");
}

void player_advance(player *self, uint64_t steps)
{
    failure error;
    if (self->run && !simulation_advance(self->run, steps, &error))
        die(STATUS_FAILED, "%s", error.text);
    const process *simple = &self->model->simple;
    for (uint64_t left = self->run ? 0 : steps; left > 0;) {
        uint64_t count = left < MAX_WALK ? left : MAX_WALK;
        simple->walk(simple, &self->walker, self->outputs[0], count);
        self->walker.position += count;
        left -= count;
    }
}

void player_clear(player *self)
{
    simulation_free(self->run);
    ak_stream_free(self->walker.stream);
    free(self->walker.memory);
}
