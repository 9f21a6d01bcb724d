/* Observing many values in one call. */
#include "akaroa.h"

void ak_observe_array(ak_output *output, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ak_observe(output, values[i]);
}
