/* The cost of a period in the (s, S) inventory of inventory.h. */
#include "inventory.h"

int main(void)
{
    ak_output *cost = ak_steady("cost");
    ak_rng *demands = ak_stream("demands");
    int64_t stock = INVENTORY_FULL_STOCK;
    while (ak_running())
        ak_observe(cost, inventory_step(&stock, demands));
    return 0;
}
