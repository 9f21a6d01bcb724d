/* Allocation that ends the process when memory runs out. Sizes from outside are checked against
 * their limits before they get here. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Zeroed memory. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
void *reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
void *duplicate(const void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

/* Adds an item to an array that starts as NULL and grows only through this macro. */
#define APPEND(array, count, ...)                                                                  \
    ((array) = make_room(array, count, sizeof *(array)), (array)[count] = (__VA_ARGS__), (count)++)

void *make_room(void *array, size_t count, size_t size) __attribute__((returns_nonnull));
