/* The folder under TMPDIR in which one akslave keeps staged files and its engines' TMPDIRs. */
#pragma once

#include <stdbool.h>

/* Makes the folder, and holds a lock on it for the life of the process. */
char *scratch_make(void);

/* Removes the folders that killed akslaves of this user left behind. */
void scratch_remove_abandoned(void);

/* Making and removing a folder is a fifth of a short launch, so an engine's TMPDIR that is left
 * empty becomes the spare, and is renamed for the next. */
bool scratch_open_folder(const char *path, char **spare);
void scratch_close_folder(const char *path, char **spare);
void scratch_drop_spare(char **spare);
