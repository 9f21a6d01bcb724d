/* Networks against theory: routing, classes, resources, forks, and the reference models. */
#include "tests/unit/aknet/trial.h"

#include <stdlib.h>

#include "base/text.h"
#include "models/inventory.h"
#include "tests/unit/aknet/theory.h"

TEST(the_reference_models_have_their_exact_values)
{
    static const double exact[] = {[1] = 3.2, 3.2,      6.4,      8.246465,  6,         10,
                                   18.279978, 8.071713, [10] = 4, 41.196712, 170.737114};
    for (size_t model = 1; model < COUNT_OF(exact); model++) {
        char *path = text_format("models/reference/raatikainen-%zu.yaml", model);
        if (model != 9)
            CHECK_WITH(path, NULL, 2 * EVENTS, exact[model]);
        free(path);
    }
}

TEST(the_inventory_has_its_exact_cost)
{
    trial run = {0};
    ak_output *cost = trial_add_output(&run, "cost");
    ak_rng *demands = ak_stream_new(1, 0, "demands");
    int64_t stock = INVENTORY_FULL_STOCK;
    for (int period = 0; period < EVENTS; period++)
        ak_observe(cost, inventory_step(&stock, demands));
    trial_check(&run, &(double){112.107630}, 1);
    ak_stream_free(demands);
}

/* The rates through a and b are 2.5 and 2, so their loads are 0.5 and 0.6. */
TEST(an_open_network_with_feedback_meets_jackson)
{
    CHECK("jobs: {job: {arrivals: {rate: 2}, to: {a: 0.75, b: 0.25}}}\n"
          "stations:\n"
          "  a: {service: {mean: 0.2}, to: {b: 60%, exit: rest}}\n"
          "  b: {service: {mean: 0.3}, to: {a: 1/2, exit: 1/2}}\n"
          "measures: [each.throughput, each.queue-length, queue-length, response-time,\n"
          "           waiting-time]\n",
          2.5, 2, 1, 1.5, 2.5, 1.25, 0.7);
}

TEST(a_closed_network_meets_mean_value_analysis)
{
    const double demands[] = {0.4, 0.6};
    double times[2], before[2];
    double rate = mean_value_analysis(6, 2, demands, times, 2);
    double rate_before = mean_value_analysis(5, 2, demands, before, 2);
    double response = times[0] + times[1];
    CHECK("jobs: {job: {start: {cpu: 4, disk: 2}, home: think}}\n"
          "stations:\n"
          "  cpu: {service: {mean: 0.1}, to: {disk: 0.75, think: 0.25}}\n"
          "  disk: {service: {mean: 0.2}, to: cpu}\n"
          "  think: {servers: unlimited, service: {distribution: constant, mean: 2}, to: cpu}\n"
          "measures: [throughput, response-time, waiting-time, cycle-time, queue-length,\n"
          "           cpu.cycle-time, disk.response-time, disk.queue-seen]\n",
          rate, response, response - 1, 6 / rate, rate * response, 6 / (4 * rate), times[1] / 3,
          rate_before * before[1]);
}

/* By Baskett, Chandy, Muntz and Palacios, each class has its load / (1 - all loads) jobs. */
TEST(switched_classes_have_their_own_services_and_routes)
{
    CHECK("jobs: {part: {arrivals: {rate: 1}, to: mill, classes: [fresh, rework]}}\n"
          "stations:\n"
          "  mill:\n"
          "    discipline: ps\n"
          "    for:\n"
          "      part: {service: {mean: 0.4}, to: {mill/rework: 0.25, exit: 0.75}}\n"
          "      rework: {service: {distribution: constant, mean: 0.8}, to: exit}\n"
          "measures: [mill.fresh.queue-length, mill.rework.queue-length, mill.rework.throughput,\n"
          "           rework.queue-length, rework.throughput, part.response-time]\n",
          1, 0.5, 0.25, 0.5, 0.25, 1.5);
}

/* Open jobs with load 0.4 slow the shared server by 1 / (1 - 0.4) for the closed ones. */
TEST(a_mixed_network_meets_mean_value_analysis)
{
    double time, rate = mean_value_analysis(3, 2, &(double){0.5 / 0.6}, &time, 1);
    CHECK("jobs:\n"
          "  open: {arrivals: {rate: 2}, to: cpu}\n"
          "  closed: {population: 3, home: think}\n"
          "stations:\n"
          "  cpu:\n"
          "    discipline: ps\n"
          "    for:\n"
          "      open: {service: {mean: 0.2}, to: exit}\n"
          "      closed: {service: {mean: 0.5}, to: think}\n"
          "  think: {servers: unlimited, service: {mean: 2}, to: cpu}\n"
          "measures: [closed.throughput, closed.response-time, open.response-time]\n",
          rate, time, 0.2 * (1 + rate * time) / 0.6);
}

/* Trying servers in order makes one group of five. */
TEST(overflow_leads_on_to_another_station)
{
    CHECK("jobs: {call: {arrivals: {rate: 3}, to: first}}\n"
          "stations:\n"
          "  first: {servers: 2, capacity: 2, service: {mean: 1}, to: exit, overflow: second}\n"
          "  second: {servers: 3, capacity: 3, service: {mean: 1}, to: exit}\n"
          "measures: [first.loss, loss]\n",
          erlang_b(2, 3), erlang_b(5, 3));
}

/* Seven units, taken two at a time, are three servers. */
TEST(a_passive_resource_meets_erlang_c)
{
    const char *text = "jobs: {job: {arrivals: {rate: 2}, to: get}}\n"
                       "resources: {memory: 7}\n"
                       "stations:\n"
                       "  get: {acquire: memory, units: 2, to: work}\n"
                       "  work: {servers: unlimited, service: {mean: 1}, to: free}\n"
                       "  free: {release: memory, to: after}\n"
                       "  after: {servers: unlimited, service: {mean: 5}, to: exit}\n"
                       "measures: [get.waiting-time, get.queue-length, waiting-time,\n"
                       "           memory.utilisation]\n";
    double wait = erlang_c(3, 2);
    CHECK(text, wait, 2 * wait, wait, 4.0 / 7);
    CHECK_WITH(text, "work.to=exit", EVENTS, wait, 2 * wait, wait, 4.0 / 7);
    CHECK_WITH("jobs: {job: {population: 1}}\n"
               "resources: {memory: 4}\n"
               "stations:\n"
               "  get: {acquire: memory, units: 3, to: one}\n"
               "  one: {service: {mean: 1}, to: some}\n"
               "  some: {release: memory, units: 2, to: two}\n"
               "  two: {service: {mean: 1}, to: others}\n"
               "  others: {release: memory, to: get}\n"
               "measures: memory.utilisation\n",
               NULL, EVENTS / 10, 0.5);
}

#define FORK_JOIN(measures)                                                                        \
    "jobs: {job: {arrivals: {rate: 0.5}, to: split}}\n"                                            \
    "stations:\n"                                                                                  \
    "  split: {fork: [left, right]}\n"                                                             \
    "  left: {service: {mean: 1}, to: merge}\n"                                                    \
    "  right: {service: {mean: 1}, to: merge}\n"                                                   \
    "  merge: {join: split, to: exit}\n"                                                           \
    "measures: [" measures "]\n"

/* Nelson and Tantawi: (12 - load) / 8 times the response of one M/M/1 queue. */
TEST(a_fork_and_join_meet_the_two_server_formula)
{
    double response = 11.5 / 8 * 2;
    CHECK(FORK_JOIN("response-time, split.response-time, queue-length, merge.waiting-time,"
                    "throughput"),
          response, response, response / 2, response - 2, 0.5);
}

/* The largest of three exponential times has the mean 1 + 1/2 + 1/3. */
TEST(forks_nest)
{
    CHECK("jobs: {job: {population: 4, home: rest, classes: [outer, inner]}}\n"
          "stations:\n"
          "  split: {fork: [work, again]}\n"
          "  again: {fork: [work/inner, work/inner]}\n"
          "  work: {servers: unlimited, service: {mean: 1}, to: merge, for: {inner: {to: meet}}}\n"
          "  meet: {join: again, to: merge}\n"
          "  merge: {join: split, to: rest}\n"
          "  rest: {servers: unlimited, service: {mean: 1}, to: split}\n"
          "measures: [response-time, again.response-time, cycle-time]\n",
          11.0 / 6, 1.5, 17.0 / 6);
}

TEST(a_lost_branch_loses_its_job)
{
    double loss = erlang_b(1, 0.5);
    CHECK_WITH(FORK_JOIN("loss, throughput, split.throughput, right.throughput"), "left.capacity=1",
               EVENTS, loss, 0.5 * (1 - loss), 0.5 * (1 - loss), 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_models_have_their_exact_values),
        cmocka_unit_test(the_inventory_has_its_exact_cost),
        cmocka_unit_test(an_open_network_with_feedback_meets_jackson),
        cmocka_unit_test(a_closed_network_meets_mean_value_analysis),
        cmocka_unit_test(switched_classes_have_their_own_services_and_routes),
        cmocka_unit_test(a_mixed_network_meets_mean_value_analysis),
        cmocka_unit_test(overflow_leads_on_to_another_station),
        cmocka_unit_test(a_passive_resource_meets_erlang_c),
        cmocka_unit_test(a_fork_and_join_meet_the_two_server_formula),
        cmocka_unit_test(forks_nest),
        cmocka_unit_test(a_lost_branch_loses_its_job),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
