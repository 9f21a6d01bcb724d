#include "base/process.h"

#include <libgen.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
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

unsigned process_cores(void)
{
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (unsigned)count : 1;
}

char *process_describe_end(int wait_status)
{
    if (!WIFSIGNALED(wait_status))
        return text_format("exited with status %d", WEXITSTATUS(wait_status));
    int number = WTERMSIG(wait_status);
    const char *name = sigabbrev_np(number);
    return text_format("was killed by signal %d (SIG%s, %s)", number, name ? name : "RT",
                       strsignal(number));
}
