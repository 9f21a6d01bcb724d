/* The table of methods. */
#include "analysis/method.h"

#include <strings.h>

const method *const methods[] = {&auto_method, NULL};

const method *method_find(const char *name)
{
    for (const method *const *row = methods; *row; row++)
        if (strcasecmp((*row)->name, name) == 0)
            return *row;
    return NULL;
}
