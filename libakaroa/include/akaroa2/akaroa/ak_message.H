/* Akaroa2's call for telling the user something. */
#ifndef AKAROA2_AK_MESSAGE_H
#define AKAROA2_AK_MESSAGE_H

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Writes a line to standard error, which akrun shows. */
void AkMessage(const char *format, ...) __attribute__((__format__(__printf__, 1, 2)));

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
