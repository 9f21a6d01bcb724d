/* The wait of each customer in an M/M/1 queue. Its mean is load / (1 - load). */
#include <akaroa.h>
#include <math.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    double load = argc > 1 ? strtod(argv[1], NULL) : 0.8;
    ak_rng *arrivals = ak_stream("arrivals");
    ak_rng *services = ak_stream("services");
    ak_output *waits = ak_steady("wait");

    double wait = 0;
    for (;;) {
        ak_observe(waits, wait);
        wait += ak_exponential(services, 1) - ak_exponential(arrivals, 1 / load);
        wait = (wait + fabs(wait)) / 2; /* max(wait, 0), with no branch to mispredict */
    }
}
