/* akrun's settings files. In YAML the keys are the long flags, and also `command`, `outputs` and a
 * `sweep` that is a map, so one file can hold a whole study. Akaroa2's format is read too. */
#pragma once

#include "akrun/order.h"

bool settings_file_read(order *target, const char *path, failure *error);
