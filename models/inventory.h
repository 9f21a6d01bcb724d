/* An (s, S) inventory with Poisson demand: model 9 of Raatikainen, "Run length control using
 * parallel spectral methods" (1992). The mean cost of a period is 112.107630. */
#pragma once

#include <akaroa.h>

enum {
    INVENTORY_REORDER_POINT = 17, /* s */
    INVENTORY_FULL_STOCK = 57,    /* S, which is also the stock at the start */
    INVENTORY_MEAN_DEMAND = 25,
    INVENTORY_ORDER_COST = 32,
    INVENTORY_ITEM_COST = 3,
    INVENTORY_HOLDING_COST = 1,
    INVENTORY_SHORTAGE_COST = 5,
};

/* Returns the cost of one period. A stock below 0 is demand that waits. */
static inline double inventory_step(int64_t *stock, ak_rng *demands)
{
    int64_t cost = 0;
    if (*stock < INVENTORY_REORDER_POINT) {
        cost = INVENTORY_ORDER_COST + INVENTORY_ITEM_COST * (INVENTORY_FULL_STOCK - *stock);
        *stock = INVENTORY_FULL_STOCK;
    }
    *stock -= ak_poisson(demands, INVENTORY_MEAN_DEMAND);
    cost += *stock >= 0 ? INVENTORY_HOLDING_COST * *stock : INVENTORY_SHORTAGE_COST * -*stock;
    return (double)cost;
}
