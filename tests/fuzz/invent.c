#include "tests/fuzz/invent.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum {
    RAW = 240, /* a choice from here up takes the value from the next bytes */
    SMALL_NUMBERS = 8,
    MOST_ITEMS = 4,
    LONGEST_TEXT = 16,
};

static const char *const words[] = {
    "", "a", "b", "a/b", "..", "yes", "1", "2", "40", "0.5", "50%", "engines", "precision",
    "absolute", "reproducible", "terminating", "compare", "baseline", "joint", "quantile", "method",
    "spectral", "parallel-spectral", "nobm", "obm", "regenerative", "warmup", "schruben", "watched",
    "max-time", "max-observations", "allow-crashes", "on-host", "is-alone", "patience", "{seed}",
    /* The hashes of "" and "a". */
    "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
    "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb"};

uint8_t invent_byte(supply *self)
{
    if (self->size == 0)
        return 0;
    self->size--;
    return *self->bytes++;
}

static void invent_raw(supply *self, void *target, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)target)[i] = invent_byte(self);
}

static uint64_t invent_number(supply *self)
{
    uint64_t number = invent_byte(self);
    if (number < RAW)
        return number % SMALL_NUMBERS;
    size_t size = 1 + number % sizeof number;
    invent_raw(self, &number, size);
    return number;
}

double invent_double(supply *self)
{
    static const double special[] = {0, -1, 1e-300, 1e300, -1e308, INFINITY, NAN};
    uint8_t choice = invent_byte(self);
    double value = choice < COUNT_OF(special) ? special[choice] : choice;
    if (choice >= RAW)
        invent_raw(self, &value, sizeof value);
    return value;
}

static char *invent_text(supply *self, arena *memory)
{
    uint8_t choice = invent_byte(self);
    if (choice < RAW)
        return (char *)words[choice % COUNT_OF(words)];
    char *text = arena_allocate(memory, LONGEST_TEXT + 1, 1);
    invent_raw(self, text, 1 + choice % LONGEST_TEXT);
    return text;
}

/* Writes one value of the field's type, and returns its size. */
static size_t invent_value(supply *self, const ProtobufCFieldDescriptor *field, void *place,
                           arena *memory)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        *(void **)place = invent_body(self, field->descriptor, memory);
        return sizeof(void *);
    case PROTOBUF_C_TYPE_STRING:
        *(char **)place = invent_text(self, memory);
        return sizeof(char *);
    case PROTOBUF_C_TYPE_BYTES: {
        char *text = invent_text(self, memory);
        *(ProtobufCBinaryData *)place = (ProtobufCBinaryData){strlen(text), (uint8_t *)text};
        return sizeof(ProtobufCBinaryData);
    }
    case PROTOBUF_C_TYPE_DOUBLE:
        *(double *)place = invent_double(self);
        return sizeof(double);
    case PROTOBUF_C_TYPE_BOOL:
        *(protobuf_c_boolean *)place = invent_byte(self) & 1;
        return sizeof(protobuf_c_boolean);
    case PROTOBUF_C_TYPE_UINT32:
    case PROTOBUF_C_TYPE_ENUM:
        *(uint32_t *)place = (uint32_t)invent_number(self);
        return sizeof(uint32_t);
    default:
        *(uint64_t *)place = invent_number(self);
        return sizeof(uint64_t);
    }
}

void *invent_body(supply *self, const ProtobufCMessageDescriptor *type, arena *memory)
{
    char *body = arena_allocate(memory, 1, type->sizeof_message);
    protobuf_c_message_init(type, body);
    for (unsigned i = 0; i < type->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &type->fields[i];
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            size_t count = invent_byte(self) % (MOST_ITEMS + 1);
            char *items = arena_allocate(memory, count, sizeof(ProtobufCBinaryData));
            memcpy(body + field->quantifier_offset, &count, sizeof count);
            memcpy(body + field->offset, &items, sizeof items);
            for (size_t j = 0; j < count; j++)
                items += invent_value(self, field, items, memory);
        } else if (field->type != PROTOBUF_C_TYPE_MESSAGE || invent_byte(self) != 0) {
            invent_value(self, field, body + field->offset, memory);
        }
    }
    return body;
}

Pb__Message *invent_message(supply *self, arena *memory)
{
    const ProtobufCMessageDescriptor *all = &pb__message__descriptor;
    const ProtobufCFieldDescriptor *kind = &all->fields[invent_byte(self) % all->n_fields];
    Pb__Message message = frame_wrap(invent_body(self, kind->descriptor, memory));
    return frame_copy(&message.base, memory);
}
