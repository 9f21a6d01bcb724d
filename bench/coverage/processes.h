/* Stochastic processes whose means, and mostly their asymptotic variances, are known exactly. */
#pragma once

#include "bench/coverage/trial.h"

/* Ends the program if there is none of that name. */
const process *process_named(const char *name);
