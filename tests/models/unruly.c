/* Models that test how engines are started and ended: unruly BEHAVIOUR [TEXT...]. */
#include <akaroa.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char **texts;

static void observe(ak_output *output, long count)
{
    ak_rng *draws = ak_stream("draws");
    for (long i = 0; i < count; i++)
        ak_observe(output, ak_normal(draws, 10, 1));
}

/* Gives enough for 5%, and then neither observes nor heeds SIGTERM. */
static void stubborn(void)
{
    signal(SIGTERM, SIG_IGN);
    ak_running();
    observe(ak_steady("value"), 300000);
    for (;;)
        pause();
}

static void slow(void)
{
    for (ak_output *output = ak_steady("value");; usleep(1000))
        observe(output, 1);
}

static void polite(void)
{
    ak_output *output = ak_steady("value");
    while (ak_running())
        observe(output, 1);
    FILE *file = fopen("farewell", "w");
    if (file)
        fclose(file);
}

/* Its last words depend on its stream, so a replay can be told from another replication. */
static void crash(void)
{
    observe(ak_steady("value"), 100);
    fprintf(stderr, "first line\nlast words %.17g\n", ak_uniform(ak_stream("draws")));
    raise(SIGSEGV);
}

static void skip_exit(void)
{
    observe(ak_steady("value"), 10);
    _exit(0);
}

static void named(void)
{
    for (;;)
        for (char **name = texts; *name; name++)
            observe(ak_steady(*name), 100);
}

static void many_outputs(void)
{
    for (long i = 0;; i++) {
        char name[32];
        snprintf(name, sizeof name, "output %ld", i);
        ak_steady(name);
    }
}

static void two_kinds(void)
{
    ak_steady("both");
    ak_independent("both");
}

/* Odd replications declare their outputs in the other order. */
static void shuffled(void)
{
    const char *replication = getenv("AKAROA_REPLICATION");
    if (replication && strtol(replication, NULL, 10) % 2)
        ak_steady("hundred");
    ak_output *ten = ak_steady("ten"), *hundred = ak_steady("hundred");
    for (ak_rng *draws = ak_stream("draws");;) {
        ak_observe(ten, ak_normal(draws, 10, 1));
        ak_observe(hundred, ak_normal(draws, 100, 1));
    }
}

static void forking(void)
{
    ak_output *output = ak_steady("value");
    observe(output, 1);
    if (fork() == 0)
        exit(0);
    wait(NULL);
    for (;;)
        observe(output, 1000);
}

static const struct {
    const char *name;
    void (*run)(void);
} behaviours[] = {
    {"stubborn", stubborn}, {"slow", slow},           {"polite", polite},
    {"crash", crash},       {"skip-exit", skip_exit}, {"named", named},
    {"many", many_outputs}, {"two-kinds", two_kinds}, {"shuffled", shuffled},
    {"forking", forking},
};

int main(int argc, char **argv)
{
    for (size_t i = 0; argc > 1 && i < sizeof behaviours / sizeof *behaviours; i++) {
        if (strcmp(argv[1], behaviours[i].name) == 0) {
            texts = argv + 2;
            behaviours[i].run();
            return 0;
        }
    }
    fputs("no such behaviour\n", stderr);
    return 2;
}
