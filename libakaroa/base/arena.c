#include "base/arena.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum {
    PAGE_BYTES = 8192 /* holds most messages whole */
};

struct arena_page {
    struct arena_page *next;
    size_t size;
    alignas(max_align_t) char bytes[];
};

void *arena_allocate(arena *self, size_t count, size_t size)
{
    size_t bytes = (count * size + alignof(max_align_t) - 1) & -alignof(max_align_t);
    if (!self->pages || bytes > self->pages->size - self->used) {
        size_t page_size = bytes > PAGE_BYTES ? bytes : PAGE_BYTES;
        struct arena_page *page = reallocate(NULL, 1, sizeof *page + page_size);
        page->next = self->pages;
        page->size = page_size;
        self->pages = page;
        self->used = 0;
    }
    char *memory = self->pages->bytes + self->used;
    self->used += bytes;
    self->total += bytes;
    return memset(memory, 0, bytes);
}

void *arena_duplicate(arena *self, const void *memory, size_t count, size_t size)
{
    void *copy = arena_allocate(self, count, size);
    return count > 0 ? memcpy(copy, memory, count * size) : copy;
}

char *arena_text(arena *self, const char *text)
{
    return arena_duplicate(self, text, strlen(text) + 1, 1);
}

void arena_clear(arena *self)
{
    while (self->pages) {
        struct arena_page *next = self->pages->next;
        free(self->pages);
        self->pages = next;
    }
    *self = (arena){0};
}

char *arena_adopt(arena *self, char *text)
{
    char *kept = arena_text(self, text);
    free(text);
    return kept;
}

char *arena_format(arena *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = text_vformat(format, arguments);
    va_end(arguments);
    return arena_adopt(self, text);
}
