/* The typed forms of ak_suggest(). */
#include <stdio.h>

#include "akaroa.h"

static void suggest_number(ak_output *output, const char *setting, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", value);
    char *comma = strchr(text, ','); /* from the model's locale */
    if (comma)
        *comma = '.';
    ak_suggest(output, setting, text);
}

void ak_suggest_precision(ak_output *output, double relative_half_width)
{
    suggest_number(output, "precision", relative_half_width);
}

void ak_suggest_absolute(ak_output *output, double half_width)
{
    suggest_number(output, "absolute", half_width);
}

void ak_suggest_confidence(ak_output *output, double level)
{
    suggest_number(output, "confidence", level);
}

void ak_watch(ak_output *output)
{
    ak_suggest(output, "watched", "yes");
}
