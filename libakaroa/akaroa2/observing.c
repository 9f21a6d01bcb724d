/* Akaroa2's numbered parameters and its messages, on top of akaroa.h. */
#include <stdio.h>
#include <stdlib.h>

#include "akaroa.h"
#include "akaroa2/akaroa.H"
#include "akaroa2/akaroa/ak_message.H"
#include "base/limits.h"
#include "base/memory.h"
#include "base/text.h"

/* Outputs are made at the first observation, since the count and type may come in either order. */
static struct {
    int count;
    int type;
    ak_output **outputs;
    size_t made;
} parameters = {.count = 1, .type = AkCorrelated};

void AkDeclareParameters(int count)
{
    if (count < 0 || count > MAX_OUTPUTS)
        die(STATUS_FAILED, "AkDeclareParameters: the count is %d; it must be from 0 to %d", count,
            MAX_OUTPUTS);
    if (count > parameters.count)
        parameters.count = count;
}

void AkObservationType(int type)
{
    if (type != AkCorrelated && type != AkIndependent)
        die(STATUS_FAILED,
            "AkObservationType: the type is %d; it must be AkCorrelated or AkIndependent", type);
    if (parameters.made > 0 && type != parameters.type)
        die(STATUS_FAILED, "AkObservationType must come before the first observation");
    parameters.type = type;
}

__attribute__((noinline)) static void make_outputs(long wanted)
{
    if (wanted < 1 || wanted > parameters.count)
        die(STATUS_FAILED,
            "parameter %ld is observed, but the parameters are numbered from 1 to %d; "
            "AkDeclareParameters sets how many there are",
            wanted, parameters.count);
    while (parameters.made < (size_t)parameters.count) {
        char *name = text_format("%zu", parameters.made + 1);
        APPEND(parameters.outputs, parameters.made,
               parameters.type == AkIndependent ? ak_independent(name) : ak_steady(name));
        free(name);
    }
}

static inline void observe(long parameter, real value)
{
    if ((size_t)parameter - 1 >= parameters.made)
        make_outputs(parameter);
    ak_observe(parameters.outputs[parameter - 1], value);
}

void AkParamObservation(long parameter, real value)
{
    observe(parameter, value);
}

void AkObservation(real value)
{
    observe(1, value);
}

int AkSimulationOver(void)
{
    return !ak_running();
}

void AkMessage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = text_vformat(format, arguments);
    va_end(arguments);
    size_t length = strlen(text);
    fprintf(stderr, "%s%s", text, length > 0 && text[length - 1] == '\n' ? "" : "\n");
    free(text);
}
