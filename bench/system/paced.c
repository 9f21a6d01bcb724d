/* An engine that sleeps most of the time, and so stands in for a slower machine of its own.
 *
 *   paced RATE TICK OUTPUTS [SLOWDOWN]   M/M/1 waits at load 0.8, RATE a second of each output, in
 *                                        bursts TICK seconds apart; replication 0 is slower
 *   paced SECONDS                        one exponential value after that long
 */
#include <akaroa.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/clock.h"

enum {
    MOST_OUTPUTS = 1000
};

static void sleep_until(double moment)
{
    struct timespec until = {(time_t)moment, (long)(1e9 * fmod(moment, 1))};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static _Noreturn void run_queues(double rate, double tick, long count)
{
    static ak_output *outputs[MOST_OUTPUTS];
    static double waits[MOST_OUTPUTS];
    double start = clock_seconds();
    ak_rng *draws = ak_stream("draws");
    for (long i = 0; i < count; i++) {
        char name[32];
        snprintf(name, sizeof name, "wait %ld", i);
        outputs[i] = ak_steady(name);
    }
    for (long ticks = 1, made = 0;; ticks++) {
        sleep_until(start + (double)ticks * tick);
        long due = lround((double)ticks * tick * rate);
        for (; made < due; made++) {
            for (long i = 0; i < count; i++) {
                ak_observe(outputs[i], waits[i]);
                waits[i] += ak_exponential(draws, 1) - ak_exponential(draws, 1 / 0.8);
                waits[i] = waits[i] > 0 ? waits[i] : 0;
            }
        }
    }
}

int main(int argc, char **argv)
{
    if (argc == 2) {
        sleep_until(clock_seconds() + strtod(argv[1], NULL));
        ak_observation(ak_exponential(ak_stream("draws"), 1));
        return 0;
    }
    long count = argc > 3 ? strtol(argv[3], NULL, 10) : 0;
    if (count < 1 || count > MOST_OUTPUTS)
        return 2;
    const char *replication = getenv("AKAROA_REPLICATION");
    bool is_slow = argc > 4 && replication && strcmp(replication, "0") == 0;
    run_queues(strtod(argv[1], NULL) / (is_slow ? strtod(argv[4], NULL) : 1), strtod(argv[2], NULL),
               count);
}
