/* Several outputs of an M/M/1 queue with room for K customers: mm1k [LOAD [K]].
 * The chance of n customers is proportional to LOAD^n. */
#include <akaroa.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    double load = argc > 1 ? strtod(argv[1], NULL) : 0.8;
    long room = argc > 2 ? strtol(argv[2], NULL, 10) : 10;
    ak_rng *events = ak_stream("events");
    ak_output *customers = ak_steady("customers");
    ak_output *utilisation = ak_steady("utilisation");
    ak_output *loss = ak_steady("loss");

    long present = 0;
    while (ak_running()) {
        double rate = present > 0 ? load + 1 : load;
        double duration = ak_exponential(events, 1 / rate);
        ak_observe_weighted(customers, (double)present, duration);
        ak_observe_weighted(utilisation, present > 0, duration);
        if (ak_bernoulli(events, load / rate)) {
            ak_observe(loss, present == room);
            present += present < room;
        } else {
            present--;
        }
    }
    return 0;
}
