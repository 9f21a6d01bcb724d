/* What a model is started with: its arguments, its variables, its TMPDIR and its pipes. */
#pragma once

#include "akslave/engine.h"

/* Starts the engine's process, or takes on the model that was started alone. */
bool launch_model(engine *self, failure *error);
