/* Measures what the analyser costs akmaster, by the number of engines, against the cost of
 * simulating the M/M/1 waits that it looks at. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "analysis/blocks.h"
#include "base/memory.h"
#include "bench/coverage/processes.h"
#include "engine/accumulator.h"

enum {
    WALKS = 60, /* of MAX_WALK observations by each engine, which nearly fills its blocks */
    LOOKS = 50,
};

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void simulate(accumulator *into, size_t replication)
{
    const process *queue = process_named("mm1-0.8");
    walker at = {.stream = ak_stream_new(1, replication, "model")};
    for (int i = 0; i < WALKS; i++, at.position += MAX_WALK)
        queue->walk(queue, &at, &into->output, MAX_WALK);
    ak_stream_free(at.stream);
}

static void measure(size_t engines)
{
    accumulator *accumulators = allocate(engines, sizeof *accumulators);
    const summary **series = allocate(engines, sizeof *series);
    double start = cpu_seconds();
    for (size_t i = 0; i < engines; i++) {
        accumulator_init(&accumulators[i], analyser_block_capacity(engines));
        simulate(&accumulators[i], i);
        series[i] = accumulator_summary(&accumulators[i]);
    }
    double simulated = cpu_seconds();
    sample data = {.series = series, .count = engines};
    goal wanted = goal_default();
    estimate found;
    for (int i = 0; i < LOOKS; i++)
        analyse(&wanted, &data, &(analyser_state){0}, &found);
    double look = (cpu_seconds() - simulated) / LOOKS;
    double observation = (simulated - start) / (double)sample_observations(&data);
    printf("| %zu | %.2f | %.2f | %.0f |\n", engines, 1e3 * look, 1e6 * look / (double)engines,
           look / observation / (double)engines);
    for (size_t i = 0; i < engines; i++)
        accumulator_clear(&accumulators[i]);
    free(accumulators);
    free(series);
}

int main(void)
{
    puts("| engines | ms a look | µs an engine | the same in simulated waits |\n|---|---|---|---|");
    const size_t sizes[] = {1, 8, 64, 250, 1000, 4000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        measure(sizes[i]);
    return 0;
}
