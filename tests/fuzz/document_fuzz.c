/* Fuzzes the decoder and the YAML reader, and reads each scalar as a number and each key as a word.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "settings/document.h"
#include "settings/number.h"
#include "settings/spelling.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require_utf8(const char *text)
{
    for (size_t length; text && *text; text += length)
        if ((length = text_character_length(text)) == 0)
            abort();
}

/* Returns the nodes in the tree. */
static size_t check_tree(const node *tree, size_t depth)
{
    static const char *const words[] = {"precision", "to", "max-time"};
    failure error;
    double value;
    require_utf8(tree->key);
    require_utf8(tree->text);
    if (depth > MAX_DOCUMENT_DEPTH || (tree->type == NODE_SCALAR) != (tree->text != NULL) ||
        (tree->text && number_parse(tree->text, &value, &error) && !isfinite(value)))
        abort();
    if (tree->key)
        free(spelling_advice(tree->key, words, COUNT_OF(words)));
    size_t nodes = 1;
    for (size_t i = 0; i < tree->count; i++) {
        if ((tree->type == NODE_MAP) != (tree->items[i]->key != NULL))
            abort();
        nodes += check_tree(tree->items[i], depth + 1);
    }
    return nodes;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    failure error;
    node *root = document_parse("fuzz", (const char *)data, size, &error);
    if (root && check_tree(root, 1) > MAX_DOCUMENT_NODES)
        abort();
    document_free(root);
    return 0;
}
