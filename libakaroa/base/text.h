/* Strings: building them, and making text from users and models safe to show. Every function that
 * returns `char *` returns memory for the caller to free. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/failure.h"

char *text_copy(const char *text) __attribute__((returns_nonnull));
char *text_format(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));
char *text_vformat(const char *format, va_list arguments)
    __attribute__((format(printf, 1, 0), returns_nonnull));

/* Appends to *text, which may be NULL. */
void text_append(char **text, const char *format, ...) PRINTF_LIKE(2);

/* Frees *text and puts a copy of value, or NULL, in its place. */
void text_set(char **text, const char *value);

char *text_replace(const char *text, const char *pattern, const char *replacement);

/* The bytes in the valid UTF-8 character at the start of text, or 0 if there is none. */
size_t text_character_length(const char *text);

/* Valid UTF-8 in which control characters and stray bytes are spelled \xNN. */
char *text_printable(const char *text);
/* The same, but line feeds and tabs stay. */
char *text_printable_lines(const char *text);

/* The words as a command line that a POSIX shell reads back as the same words. */
char *text_shell_words(char *const *words, size_t count);
