/* Derivatives by performance potentials, from all of one sample path so far.
 *
 * Workers are threads. Each makes the whole path for itself and keeps its share of the passages.
 * Every sum is taken in a fixed order, so the result is the same to the bit with any number. */
#pragma once

#include "engine/identity.h"
#include "models/aknet/gradient/chain.h"

enum {
    MAX_THREADS = 256
};

typedef struct estimator estimator;

typedef struct sensitivity {
    uint64_t transitions;
    reward total;
    double value;          /* of the measure; 0 while its denominator is */
    double *derivatives;   /* by each station's rate */
    double *probabilities; /* by state */
    double *potentials;    /* by state; 0 for one that has not been visited */
    double *matrix;        /* [state * stations + station]: by that station's rate in that state */
} sensitivity;

/* A segment is the transitions of one estimator_advance(). The chain must outlive the estimator. */
estimator *estimator_new(const chain *model, identity replication, size_t threads, size_t segment);
void estimator_free(estimator *self);

/* The result lasts until the next call. */
const sensitivity *estimator_advance(estimator *self);
