#include "base/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/failure.h"

static void *checked(void *memory)
{
    if (!memory) {
        fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
        _Exit(STATUS_FAILED);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, count ? count : 1, size));
}

void *duplicate(const void *memory, size_t count, size_t size)
{
    void *copy = reallocate(NULL, count, size);
    if (count > 0)
        memcpy(copy, memory, count * size);
    return copy;
}

void *make_room(void *array, size_t count, size_t size)
{
    bool is_full = (count & (count - 1)) == 0; /* the capacity is the next power of two */
    return is_full || !array ? reallocate(array, count ? 2 * count : 1, size) : array;
}
