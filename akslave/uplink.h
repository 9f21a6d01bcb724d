/* akslave's one connection to akmaster: making it, making it again with back-off, and ending the
 * engines when akmaster stays away. */
#pragma once

#include "akslave/slave.h"

typedef struct uplink uplink;

uplink *uplink_start(slave *owner);

/* Drops the connection, stops every engine, and ends the loop once they are gone. */
void uplink_close(uplink *self, int exit_status);

void uplink_free(uplink *self);
