/* An order is a run as the user asked for it, gathered from settings files and flags. akrun and
 * akcover share it. */
#pragma once

#include "akrun/sweep.h"
#include "akrun/venue.h"
#include "analysis/analyser.h"
#include "settings/command_line.h"
#include "settings/run_options.h"

enum {
    MAX_OPTION_GROUPS = 12
};

typedef struct order {
    arena memory;
    Pb__Setting **settings; /* what akmaster gets */
    size_t setting_count;
    run_settings run; /* the same, as values */
    goal goal;
    char **command;
    size_t word_count;
    sweep sweep;
    venue venue;
    text_list files, definitions, watched, sent, variables;
    bool is_piped;

    option_group groups[MAX_OPTION_GROUPS];
    command_line line;
} order;

/* The program's own groups of options follow those of the order. */
void order_init(order *self, const char *usage, const char *purpose, const option_group *own,
                size_t own_count);

/* Reads settings files, and then the flags over them. Exits on a mistake. `is_new` is asked after
 * a first look at the flags: only a new run reads the file called Akaroa. */
void order_read(order *self, int argc, char **argv, bool (*is_new)(void));

/* One setting, of the whole run if output is NULL. */
bool order_set(order *self, const char *output, const char *name, const char *value,
               failure *error);

void order_clear(order *self);
