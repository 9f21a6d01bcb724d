/* Finding programs, and facts about processes. */
#pragma once

/* The path of an executable file in that folder, or NULL. The caller frees it. */
char *process_find_in(const char *folder, const char *name);

/* The same, in the folder that lies at `relative` from the one that holds the file. */
char *process_find_near(const char *file, const char *relative, const char *name);

/* The same, in the folders of PATH. */
char *process_find_on_path(const char *name);

/* The cores that this process may use. */
unsigned process_cores(void);

/* How a process ended, from waitpid(): "exited with status 3". The caller frees it. */
char *process_describe_end(int wait_status);
