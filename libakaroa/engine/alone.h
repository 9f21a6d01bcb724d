/* A model that was started without akrun spawns it as a helper, and is its only engine. */
#pragma once

#include <sys/types.h>

/* The descriptor on which akrun, and then akslave, find the link to such a model. */
enum {
    ALONE_LINK = 4
};

/* Starts the helper with the options in AKAROA_OPTIONS, and returns the link. */
int alone_start(pid_t *helper);

/* Waits until the helper has printed the result, and returns its exit status. */
int alone_wait(pid_t helper);
