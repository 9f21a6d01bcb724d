/* What akslave does with each message from akmaster, and when that connection ends. */
#pragma once

#include "akslave/slave.h"

void orders_init(slave *self);
void orders_clear(slave *self);

void orders_take(slave *self, const Pb__Message *message);

/* Engines go on unclaimed. Those that never started are dropped, with jobs that no engine uses. */
void orders_forget_master(slave *self);
