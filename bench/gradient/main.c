/* Repeats Tables 3 to 5 of Zou and others on one and two threads, and counts the operations of up
 * to 15 workers. The times on two threads need two idle cores. */
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "bench/gradient/networks.h"
#include "bench/gradient/partitions.h"
#include "bench/gradient/teams.h"

#define GOAL 50 /* times the speed of the paper's step, at the largest size */

static void print_deliveries(const chain *model)
{
    static const char *const names[] = {
        [DELIVERY_NONE] = "common random numbers",
        [DELIVERY_MESSAGES] = "path sent as messages",
        [DELIVERY_MEMORY] = "path in shared memory",
    };
    printf("Table 3: the paper's step at K=%zu, in ms\n", model->state_count);
    double alone = seconds_for((setup){model, 1, screwy_owner, DELIVERY_NONE, false});
    printf("  one thread                          %8.2f\n", 1e3 * alone);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double seconds = seconds_for((setup){model, 2, screwy_owner, (delivery)i, false});
        printf("  two threads, %-22s %8.2f  gain %.2f\n", names[i], 1e3 * seconds, alone / seconds);
    }
}

static void print_partitions(const chain *model)
{
    printf("\nTable 4: the paper's step at K=%zu, in ms\n", model->state_count);
    double alone = seconds_for((setup){model, 1, screwy_owner, DELIVERY_NONE, false});
    printf("  one thread          %8.2f\n", 1e3 * alone);
    for (const partition *way = partitions; way < partitions + PARTITION_COUNT; way++) {
        double seconds = seconds_for((setup){model, 2, way->owner, DELIVERY_NONE, false});
        printf("  two threads, %-6s %8.2f  gain %.2f\n", way->name, 1e3 * seconds, alone / seconds);
    }
}

static void print_operations(const chain *model)
{
    printf("\nEntries that a worker touches in a transition with time stamps, at K=%zu:\n"
           "the least and the most loaded over the path (the busiest in each transition)\n"
           "  workers",
           model->state_count);
    for (size_t way = 0; way < PARTITION_COUNT; way++)
        printf(" %20s", partitions[way].name);
    for (size_t workers = 1; workers <= MOST_WORKERS; workers++) {
        printf("\n  %7zu", workers);
        for (size_t way = 0; way < PARTITION_COUNT; way++) {
            workload load = count_operations(model, partitions[way].owner, workers, TRANSITIONS);
            double least = INFINITY, most = 0;
            for (size_t worker = 0; worker < workers; worker++) {
                least = fmin(least, load.of_worker[worker]);
                most = fmax(most, load.of_worker[worker]);
            }
            printf("  %5.1f-%-5.1f (%5.1f)", least, most, load.busiest);
        }
    }
    putchar('\n');
}

/* Returns the time on one thread. */
static double print_threads(const char *name, setup trial, double baseline)
{
    trial.threads = 1;
    double one = seconds_for(trial);
    trial.threads = 2;
    double two = seconds_for(trial);
    printf("  %4zu  %-28s %10.2f %10.2f %6.2f %12.1f\n", trial.model->state_count, name, 1e3 * one,
           1e3 * two, one / two, baseline > 0 ? baseline / one : 1);
    return one;
}

/* Returns how many times faster the product is, as aknet runs it. */
static double print_size(const chain *model)
{
    double paper = print_threads("the paper's step", (setup){model, .owner = screwy_owner}, 0);
    print_threads("time stamps, one estimate", (setup){model, .estimates_once = true}, paper);
    return paper / print_threads("time stamps, as aknet runs", (setup){.model = model}, paper);
}

int main(void)
{
    chain *models[] = {chain_of_size(3, 3), chain_of_size(3, 8), chain_of_size(5, 8)};
    printf("Paths of %d transitions\n\n", TRANSITIONS);
    print_deliveries(models[0]);
    print_partitions(models[1]);
    print_operations(models[1]);
    print_operations(models[2]);
    printf("\nTable 5, in ms\n  %4s  %-28s %10s %10s %6s %12s\n", "K", "", "1 thread", "2 threads",
           "gain", "times paper");
    double ratio = 0;
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        ratio = print_size(models[i]);
        chain_free_with_network(models[i]);
    }
    printf("\nAt least %d times the paper's step: %s\n", GOAL,
           ratio >= GOAL ? "reached" : "MISSED");
    return 0;
}
