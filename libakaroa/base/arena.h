/* An arena: many allocations that are freed together, such as the parts of one message. */
#pragma once

#include <stddef.h>

#include "base/failure.h"

typedef struct arena {
    struct arena_page *pages;
    size_t used;  /* bytes of the first page */
    size_t total; /* bytes handed out */
} arena;

/* Zeroed memory. An arena starts as zeros too. */
void *arena_allocate(arena *self, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_duplicate(arena *self, const void *memory, size_t count, size_t size)
    __attribute__((returns_nonnull));
char *arena_text(arena *self, const char *text) __attribute__((returns_nonnull));
char *arena_format(arena *self, const char *format, ...) PRINTF_LIKE(2)
    __attribute__((returns_nonnull));
/* Moves a text from malloc() into the arena. */
char *arena_adopt(arena *self, char *text) __attribute__((returns_nonnull));
void arena_clear(arena *self);

/* A pointer to a new object of the type, with the given initialiser. */
#define ARENA_NEW(self, type, ...)                                                                 \
    ((type *)arena_duplicate(self, &(type)__VA_ARGS__, 1, sizeof(type)))

/* Points an lvalue at a new array. */
#define ARENA_ARRAY(self, array, count) ((array) = arena_allocate(self, count, sizeof *(array)))
