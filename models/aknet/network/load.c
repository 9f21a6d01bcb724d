/* Finds overloaded stations from the traffic equations of the open jobs.
 *
 * What a finite buffer lets through has no simple formula. So the equations are solved twice: with
 * buffers that pass nothing, for loads that are certain, and with buffers that pass all that their
 * servers can take, for loads that are possible. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "models/aknet/network/graph.h"

#define FULL_LOAD (1 - 1e-9) /* a load of 1, less what rounding takes from it */
#define SETTLED 1e-13        /* the relative change at which the sweeps stop */
#define MOST_STEPS 2e7       /* a tenth of a second; stopping early only understates a load */

/* For round robin, exact with exponential and constant services, and otherwise too few. */
static double mean_slices(const station *place, const duration *service)
{
    double quanta = service->mean / place->quantum;
    if (service->family == FAMILY_EXPONENTIAL)
        return -1 / expm1(-1 / quanta);
    return fmax(1, service->family == FAMILY_CONSTANT ? ceil(quanta * FULL_LOAD) : quanta);
}

static void find_loads(const graph *self, const double *rates, double *loads)
{
    const network *net = self->net;
    memset(loads, 0, net->station_count * sizeof *loads);
    for (size_t i = 0; i < self->reached_count; i++) {
        size_t index = self->reached[i], station_index = index / net->class_count;
        const station *place = &net->stations[station_index];
        const duration *service = net->visits[index].service;
        if (place->kind != STATION_SERVICE || rates[index] == 0)
            continue;
        double work = service->mean;
        if (place->overhead > 0)
            work += place->overhead * mean_slices(place, service);
        double power = place->servers == UNLIMITED ? INFINITY : (double)place->servers;
        power *= station_speed(place, place->speed_count);
        loads[station_index] += isinf(work) ? work : rates[index] * work / power;
    }
}

static double flow_along(const graph *self, const edge *way, const double *rates,
                         const double *loads, bool buffers_pass)
{
    if (way->from == NONE)
        return way->share;
    size_t station_index = way->from / self->net->class_count;
    double flow = rates[way->from] * way->share;
    if (self->net->stations[station_index].capacity == UNLIMITED)
        return flow;
    if (!buffers_pass)
        return 0;
    double passing = 1 / fmax(1, loads[station_index]);
    return flow * (way->kind == EDGE_OVERFLOW ? 1 - passing : passing);
}

/* Gauss-Seidel sweeps, which rise to the solution from 0. Returns the stations' loads. */
static double *solve(const graph *self, bool buffers_pass)
{
    const network *net = self->net;
    double *rates = allocate(net->station_count * net->class_count, sizeof *rates);
    double *loads = allocate(net->station_count, sizeof *loads);
    bool has_changed = true;
    size_t sweeps = (size_t)MOST_STEPS / (self->edge_count + net->station_count);
    while (has_changed && sweeps-- > 0) {
        has_changed = false;
        for (size_t i = 0; i < self->reached_count; i++) {
            size_t index = self->reached[i];
            double rate = 0;
            for (size_t at = self->first_into[index]; at != NONE; at = self->edges[at].next)
                rate += flow_along(self, &self->edges[at], rates, loads, buffers_pass);
            has_changed |= fabs(rate - rates[index]) > SETTLED * rate;
            rates[index] = rate;
        }
        find_loads(self, rates, loads);
    }
    free(rates);
    return loads;
}

bool check_loads(const graph *self, failure *error)
{
    network *net = self->net;
    double *certain = solve(self, false), *possible = solve(self, true);
    bool is_stable = true;
    for (size_t i = 0; is_stable && i < net->station_count; i++) {
        station *place = &net->stations[i];
        place->load = certain[i];
        if (place->capacity != UNLIMITED)
            continue;
        if (certain[i] >= FULL_LOAD) {
            is_stable = FAIL_AT(place->where, error,
                                "station '%s' is overloaded: its load is %.4g, so its queue grows "
                                "without end; bring the load below 1, or give it a capacity",
                                place->name, certain[i]);
        } else if (possible[i] >= FULL_LOAD) {
            failure warning;
            node_failure(place->where, &warning,
                         "station '%s' may be overloaded: its load is about %.4g, less what the "
                         "buffers before it lose",
                         place->name, possible[i]);
            text_append(&net->warnings, "%s\n", warning.text);
        }
    }
    free(certain);
    free(possible);
    return is_stable;
}
