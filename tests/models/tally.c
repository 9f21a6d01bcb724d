/* A model whose sums can be checked exactly: each observation is a whole number that follows from
 * its replication and its place, as in tests/system/pools.py. It dawdles until the file that
 * TALLY_GATE names exists. Its arguments are files that it must be able to read, and it prints the
 * first line of each. */
#include <akaroa.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    SLOW_BATCH = 32,
    SLOW_MICROSECONDS = 20000,
    ANNOUNCED_PLACE = 3 * SLOW_BATCH, /* by when it has sent a checkpoint */
    FAST_BATCH = 2048,
    FAST_MICROSECONDS = 1000,
};

static double value_at(uint64_t replication, uint64_t place)
{
    uint64_t mixed = ((replication << 32) + place + 1) * UINT64_C(0x9e3779b97f4a7c15);
    return (double)(((mixed ^ mixed >> 32) * UINT64_C(0xbf58476d1ce4e5b9)) >> 54);
}

static void show_file(const char *path)
{
    char line[100];
    FILE *file = fopen(path, "r");
    if (!file || !fgets(line, sizeof line, file)) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    fprintf(stderr, "read %s", line);
    fclose(file);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        show_file(argv[i]);
    const char *gate = getenv("TALLY_GATE"), *name = getenv("TALLY_NAME");
    const char *number = getenv("AKAROA_REPLICATION");
    uint64_t replication = number ? strtoull(number, NULL, 10) : 0;
    ak_output *output = ak_steady(name ? name : "tally");
    for (uint64_t place = 0;;) {
        bool is_open = !gate || access(gate, F_OK) == 0;
        for (int i = 0; i < (is_open ? FAST_BATCH : SLOW_BATCH); i++)
            ak_observe(output, value_at(replication, place++));
        if (!is_open && place == ANNOUNCED_PLACE)
            fputs("under way\n", stderr);
        usleep(is_open ? FAST_MICROSECONDS : SLOW_MICROSECONDS);
    }
}
