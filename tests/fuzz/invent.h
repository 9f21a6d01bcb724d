/* Messages made from a fuzzer's bytes, field by field. Raw bytes would seldom decode, and so would
 * seldom reach a handler. */
#pragma once

#include "engine/frame.h"

/* Gives zeros once it is used up. */
typedef struct supply {
    const uint8_t *bytes;
    size_t size;
} supply;

uint8_t invent_byte(supply *self);
double invent_double(supply *self);

/* A message of that type, as it might come off a connection. */
void *invent_body(supply *self, const ProtobufCMessageDescriptor *type, arena *memory);

/* A Message with any body. */
Pb__Message *invent_message(supply *self, arena *memory);
