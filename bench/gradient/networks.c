#include "bench/gradient/networks.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static chain *chain_of(network *net, failure *error)
{
    chain *model = net ? chain_new(net, error) : NULL;
    if (!model)
        die(STATUS_FAILED, "%s", error->text);
    return model;
}

chain *chain_of_size(size_t stations, size_t jobs)
{
    char *text =
        text_format("jobs: {job: {population: %zu}}\nmeasures: s0.queue-length\nstations:\n", jobs);
    for (size_t from = 0; from < stations; from++) {
        text_append(&text, "  s%zu: {service: {rate: %zu%%}, to: {", from, 100 - 5 * from);
        for (size_t to = 0; to < stations; to++)
            if (to != from)
                text_append(&text, "s%zu: 1/%zu, ", to, stations - 1);
        text_append(&text, "}}\n");
    }
    failure error;
    node *document = document_parse("generated", text, strlen(text), &error);
    free(text);
    return chain_of(network_from(document, NULL, &error), &error);
}

chain *chain_of_file(const char *path, const char *override)
{
    failure error;
    const text_list overrides = {(char **)&override, override != NULL};
    return chain_of(network_load(path, &overrides, &error), &error);
}

void chain_free_with_network(chain *model)
{
    network *net = (network *)model->net;
    chain_free(model);
    network_free(net);
}
