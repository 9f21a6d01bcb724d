/* The folder under TMPDIR in which one akslave keeps staged files and its engines' TMPDIRs. */
#pragma once

/* Makes the folder, and holds a lock on it for the life of the process. */
char *scratch_make(void);

/* Removes the folders that killed akslaves of this user left behind. */
void scratch_remove_abandoned(void);
