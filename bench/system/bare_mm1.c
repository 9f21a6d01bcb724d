/* The loop of models/mm1.c with no observing and no daemons: bare_mm1 LOAD CUSTOMERS. */
#include <akaroa.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    double load = strtod(argv[1], NULL);
    ak_rng *arrivals = ak_stream("arrivals");
    ak_rng *services = ak_stream("services");

    double wait = 0;
    for (long left = strtol(argv[2], NULL, 10); left > 0; left--) {
        wait += ak_exponential(services, 1) - ak_exponential(arrivals, 1 / load);
        wait = (wait + fabs(wait)) / 2; /* max(wait, 0), with no branch to mispredict */
    }
    printf("%g\n", wait);
    return 0;
}
