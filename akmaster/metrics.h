/* The pool's state for Prometheus, served over HTTP. It takes no key, and changes nothing. */
#pragma once

#include "akmaster/server.h"

typedef struct metrics metrics;

/* Takes over a bound socket. */
metrics *metrics_new(struct event_base *loop, int descriptor, const server *source);
void metrics_free(metrics *self);
