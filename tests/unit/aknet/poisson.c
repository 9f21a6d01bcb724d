#include "tests/unit/aknet/poisson.h"

#include <gsl/gsl_linalg.h>
#include <stdlib.h>

#include "base/memory.h"

static gsl_matrix *make_generator(const chain *model)
{
    gsl_matrix *generator = gsl_matrix_calloc(model->state_count, model->state_count);
    for (size_t from = 0; from < model->state_count; from++) {
        const chain_state *state = &model->states[from];
        for (size_t i = 0; i < state->transition_count; i++) {
            const transition *step = &state->transitions[i];
            double rate = model->rates[step->station] * state->stations[step->station].factor;
            *gsl_matrix_ptr(generator, from, step->to) += rate * step->probability;
            *gsl_matrix_ptr(generator, from, from) -= rate * step->probability;
        }
    }
    return generator;
}

/* Replaces the right-hand side by the solution, and frees the matrix. */
static void solve(gsl_matrix *matrix, double *values)
{
    gsl_permutation *order = gsl_permutation_alloc(matrix->size1);
    gsl_vector_view vector = gsl_vector_view_array(values, matrix->size1);
    int sign;
    gsl_linalg_LU_decomp(matrix, order, &sign);
    gsl_linalg_LU_svx(matrix, order, &vector.vector);
    gsl_permutation_free(order);
    gsl_matrix_free(matrix);
}

/* pi A = 0, with the first equation replaced by: the sum of pi is 1. */
static double *find_probabilities(const chain *model)
{
    double *probabilities = allocate(model->state_count, sizeof *probabilities);
    gsl_matrix *balance = make_generator(model);
    gsl_matrix_transpose(balance);
    for (size_t i = 0; i < model->state_count; i++)
        gsl_matrix_set(balance, 0, i, 1);
    probabilities[0] = 1;
    solve(balance, probabilities);
    return probabilities;
}

static double excess_over(double value, reward earned)
{
    return earned.numerator - value * earned.denominator;
}

/* The Poisson equation A g = J - f, with pi g = 0 added to each row to fix the constant. */
static double *find_potentials(const chain *model, const sensitivity *known)
{
    double *potentials = allocate(model->state_count, sizeof *potentials);
    gsl_matrix *equations = make_generator(model);
    for (size_t i = 0; i < model->state_count; i++) {
        potentials[i] = -excess_over(known->value, model->states[i].reward);
        for (size_t j = 0; j < model->state_count; j++)
            *gsl_matrix_ptr(equations, i, j) -= known->probabilities[j];
    }
    solve(equations, potentials);
    return potentials;
}

sensitivity poisson_solve(const chain *model)
{
    size_t stations = model->station_count;
    sensitivity exact = {
        .probabilities = find_probabilities(model),
        .derivatives = allocate(stations, sizeof(double)),
        .matrix = allocate(model->state_count * stations, sizeof(double)),
    };
    for (size_t i = 0; i < model->state_count; i++) {
        exact.total.numerator += exact.probabilities[i] * model->states[i].reward.numerator;
        exact.total.denominator += exact.probabilities[i] * model->states[i].reward.denominator;
    }
    exact.value = exact.total.numerator / exact.total.denominator;
    exact.potentials = find_potentials(model, &exact);
    for (size_t i = 0; i < model->state_count; i++) {
        const chain_state *state = &model->states[i];
        for (size_t j = 0; j < state->transition_count; j++) {
            const transition *step = &state->transitions[j];
            const occupancy *place = &state->stations[step->station];
            double change = exact.potentials[step->to] - exact.potentials[i] +
                            excess_over(exact.value, place->slope);
            change *= exact.probabilities[i] * step->probability / exact.total.denominator;
            exact.matrix[i * stations + step->station] += change;
            exact.derivatives[step->station] += place->factor * change;
        }
    }
    return exact;
}

void poisson_clear(sensitivity *self)
{
    free(self->probabilities);
    free(self->potentials);
    free(self->derivatives);
    free(self->matrix);
}
