/* Finding the product's other programs. */
#pragma once

/* The path of an executable file in that folder, or NULL. The caller frees it. */
char *process_find_in(const char *folder, const char *name);

/* The same, in the folder that lies at `relative` from the one that holds the file. */
char *process_find_near(const char *file, const char *relative, const char *name);

/* The same, in the folders of PATH. */
char *process_find_on_path(const char *name);
