/* Messages as bytes. A frame is a length and a Message; a body is any message that Message can
 * hold. This lives with the engine because models need it and must not need libevent. */
#pragma once

#include <stdbool.h>

#include "akaroa.pb-c.h"
#include "base/arena.h"

enum {
    FRAME_HEADER_BYTES = 4
};

/* The Message that holds this body. */
Pb__Message frame_wrap(const ProtobufCMessage *body);

/* The body that a Message holds, or NULL if this version does not know it. */
const ProtobufCMessage *frame_body(const Pb__Message *message);

size_t frame_size(const Pb__Message *message);
void frame_write(const Pb__Message *message, uint8_t *frame);

/* The bytes that follow this header. */
size_t frame_length(const uint8_t header[FRAME_HEADER_BYTES]);

/* Decodes any type into the arena. NULL if the bytes are malformed, or would unpack to far more
 * memory than an honest message of their size. */
void *frame_unpack(const ProtobufCMessageDescriptor *type, const uint8_t *bytes, size_t size,
                   arena *memory);

/* Encodes any message into the arena. */
ProtobufCBinaryData frame_pack(const ProtobufCMessage *message, arena *memory);

/* A deep copy of any message. */
void *frame_copy(const ProtobufCMessage *message, arena *memory);
