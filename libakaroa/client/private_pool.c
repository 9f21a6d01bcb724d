#include "client/private_pool.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/process.h"
#include "engine/alone.h"
#include "wire/private.h"

_Static_assert((int)ALONE_LINK == (int)PRIVATE_SLAVE_LINK, "each daemon gets descriptors 3 and 4");

enum {
    FIRST_FREE_DESCRIPTOR = PRIVATE_SLAVE_LINK + 1
};

/* Both ends lie above the descriptors that they will be moved to. */
static bool make_pair(int ends[2], failure *error)
{
    int low[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, low) != 0)
        return FAIL(error, "cannot make a socket: %s", strerror(errno));
    for (int i = 0; i < 2; i++) {
        ends[i] = fcntl(low[i], F_DUPFD_CLOEXEC, FIRST_FREE_DESCRIPTOR);
        close(low[i]);
    }
    return true;
}

/* A daemon has a process group of its own, so that Ctrl-C reaches only the command. */
static bool spawn(pid_t *daemon, char **arguments, int uplink, int second_link, failure *error)
{
    char *path = process_find_near("/proc/self/exe", "", arguments[0]);
    if (!path)
        path = process_find_on_path(arguments[0]);
    if (!path)
        return FAIL(error, "cannot find %s beside this program or on PATH", arguments[0]);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, uplink, PRIVATE_UPLINK);
    if (second_link >= 0)
        posix_spawn_file_actions_adddup2(&actions, second_link, PRIVATE_SLAVE_LINK);
    posix_spawn_file_actions_addclosefrom_np(&actions, FIRST_FREE_DESCRIPTOR - (second_link < 0));
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int problem = posix_spawn(daemon, path, &actions, &attributes, arguments, environ);
    if (problem)
        failure_set(error, "cannot start %s: %s", path, strerror(problem));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(path);
    return problem == 0;
}

int private_pool_start(private_pool *self, const private_plan *plan, failure *error)
{
    bool has_slave = plan->slots > 0;
    char slots[32];
    snprintf(slots, sizeof slots, "--slots=%" PRIu64, plan->slots);
    char *master[] = {"akmaster", "--private", has_slave ? "--private-slave" : NULL, NULL};
    char *slave[] = {"akslave", "--private", slots, plan->has_lone_model ? "--lone-model" : NULL, NULL};
    int upper[2] = {-1, -1}, lower[2] = {-1, -1};
    int model = plan->has_lone_model ? ALONE_LINK : -1;
    bool is_started = make_pair(upper, error) && (!has_slave || make_pair(lower, error)) &&
                      spawn(&self->master, master, upper[1], lower[0], error) &&
                      (!has_slave || spawn(&self->slave, slave, lower[1], model, error));
    const int handed_over[] = {upper[1], lower[0], lower[1], model, is_started ? -1 : upper[0]};
    for (size_t i = 0; i < sizeof handed_over / sizeof *handed_over; i++)
        if (handed_over[i] >= 0)
            close(handed_over[i]);
    return is_started ? upper[0] : -1;
}

void private_pool_wait(private_pool *self)
{
    const pid_t daemons[] = {self->master, self->slave};
    for (size_t i = 0; i < 2; i++)
        while (daemons[i] > 0 && waitpid(daemons[i], NULL, 0) < 0 && errno == EINTR)
            continue;
    *self = (private_pool){0};
}
