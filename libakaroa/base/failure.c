#include "base/failure.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"

void failure_set(failure *self, const char *format, ...)
{
    failure next;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.text, sizeof next.text, format, arguments);
    va_end(arguments);
    *self = next;
}

__attribute__((format(printf, 1, 0))) static void write_line(const char *format, va_list arguments)
{
    char *message = text_vformat(format, arguments);
    char *printable = text_printable_lines(message);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, printable);
    free(printable);
    free(message);
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(format, arguments);
    va_end(arguments);
}

void die(enum exit_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(format, arguments);
    va_end(arguments);
    exit((int)status);
}
