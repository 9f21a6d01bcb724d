/* A pool's status, as tables or as JSON. */
#pragma once

#include <stdio.h>

#include "akaroa.pb-c.h"

/* Cuts lines off at width, unless that is 0. */
void view_print_tables(const Pb__Status *status, FILE *file, size_t width);

void view_print_json(const Pb__Status *status);
