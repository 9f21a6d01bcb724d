/* A crew is the akslaves that are started on other hosts for one command, with the private akmaster
 * that they work for. ssh.c and slurm.c say how they are started. */
#pragma once

#include "akrun/starter.h"
#include "base/arena.h"
#include "client/client.h"

typedef struct crew_settings {
    text_list hosts;
    char *ssh;
    bool uses_slurm;
    char *slurm_options;
    char *listen;
    char *akslave;
    double start_time; /* 0: the default */
} crew_settings;

typedef struct crew_member {
    starter *starter;
    const char *program;
    const char *host; /* NULL if it starts all the akslaves */
    bool has_joined;
    bool is_over; /* and the user has been told */
} crew_member;

/* Starts as zeros. */
typedef struct crew {
    client *link;
    crew_member *members;
    size_t count;
    arena memory;
    struct event *child_signal;
} crew;

/* Each starts the crew and waits for it. `engines` is 0 if the user gave no number. */
bool ssh_start_crew(crew *self, const crew_settings *settings, uint64_t engines, failure *error);
bool slurm_start_crew(crew *self, const crew_settings *settings, uint64_t engines, failure *error);

/* Closes the client too, and waits until all that was started has ended. */
void crew_close(crew *self);

/* The rest is for those two. */

/* Starts the private akmaster. */
bool crew_open(crew *self, const private_plan *plan, failure *error);

/* akmaster's hosts and address, until the client next waits. */
const Pb__Status *crew_status(crew *self, failure *error);

/* Adds the words of a text to the list as a shell would split them, running nothing. */
bool crew_split_words(text_list *words, const char *text, failure *error);

/* A script for /bin/sh on another host that runs akslave with the flags, which the shell reads. */
char *crew_slave_script(crew *self, const crew_settings *settings, const char *flags);

/* Starts a member. One with a host has the link as its tunnel; any other reads the key from it. */
bool crew_add(crew *self, const char *host, const text_list *command, int link, failure *error);

/* Waits for this many akslaves, though not for long once some have come. Fails if none can
 * come, or none has within the start time, unless that is 0. Exits on a signal. */
bool crew_muster(crew *self, size_t expected, double start_time, failure *error);
