/* The parameters of the published methods, and what those methods remember between looks. */
#pragma once

#include <stdint.h>

/* 0 in any field picks the value that the method's paper uses. */
typedef struct method_settings {
    uint64_t batches;
} method_settings;

typedef struct method_state {
    uint64_t batch_size;
} method_state;
