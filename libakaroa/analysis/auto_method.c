/* The default method. docs/statistics.md describes it and gives its measured coverage. */
#include <math.h>

#include "analysis/estimate.h"
#include "analysis/method.h"
#include "analysis/spread.h"
#include "analysis/warmup.h"

static bool analyse_automatically(const goal *wanted, const sample *data, analyser_state *state,
                                  estimate *result)
{
    (void)state;
    blocks rows;
    blocks_init(&rows, data, 0);
    warmup_cut cut = warmup_find(wanted, data, &rows);
    spread found = spread_of(&rows, cut.blocks, data->kind);
    result->discarded = blocks_observations(&rows, cut.blocks);
    estimate_set_interval(result, blocks_value(&rows, found.mean),
                          blocks_width(&rows, spread_half_width(&found, wanted->confidence)));
    blocks_clear(&rows);
    return cut.is_over && found.is_resolved && found.freedom >= 30 &&
           (data->kind == OUTPUT_INDEPENDENT || result->observations >= 4096);
}

const method auto_method = {
    .name = "auto",
    .description = "finds the warm-up and the correlation by itself, at any number of engines",
    .analyse = analyse_automatically,
};
