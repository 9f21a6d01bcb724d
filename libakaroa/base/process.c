#include "base/process.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

char *process_find_in(const char *folder, const char *name)
{
    char *path = text_format("%s/%s", folder, name);
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0)
        return path;
    free(path);
    return NULL;
}

char *process_find_near(const char *file, const char *relative, const char *name)
{
    char *real = realpath(file, NULL);
    if (!real)
        return NULL;
    char *folder = text_format("%s%s", dirname(real), relative);
    char *path = process_find_in(folder, name);
    free(folder);
    free(real);
    return path;
}

char *process_find_on_path(const char *name)
{
    const char *variable = getenv("PATH");
    char *folders = text_copy(variable ? variable : "/usr/bin:/bin");
    char *path = NULL;
    for (char *rest = folders, *folder; !path && (folder = strsep(&rest, ":"));)
        path = process_find_in(*folder ? folder : ".", name);
    free(folders);
    return path;
}
