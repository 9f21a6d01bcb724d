#include "engine/frame.h"

#include <arpa/inet.h>
#include <assert.h>
#include <string.h>

enum {
    /* Honest messages grow up to twentyfold when unpacked, and only while they are small. */
    SMALL_GROWTH = 32,
    LARGE_GROWTH = 4,
    SMALL_MESSAGE_BYTES = 4 << 20,
    SPARE_BYTES = 4096,
};

Pb__Message frame_wrap(const ProtobufCMessage *body)
{
    Pb__Message message = PB__MESSAGE__INIT;
    for (unsigned i = 0; i < pb__message__descriptor.n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &pb__message__descriptor.fields[i];
        if (field->descriptor == body->descriptor) {
            message.body_case = (Pb__Message__BodyCase)field->id;
            message.hello = (Pb__Hello *)body; /* every body shares this place in the union */
        }
    }
    assert(message.body_case != PB__MESSAGE__BODY__NOT_SET);
    return message;
}

const ProtobufCMessage *frame_body(const Pb__Message *message)
{
    return message->body_case == PB__MESSAGE__BODY__NOT_SET
               ? NULL
               : (const ProtobufCMessage *)message->hello;
}

size_t frame_size(const Pb__Message *message)
{
    return FRAME_HEADER_BYTES + pb__message__get_packed_size(message);
}

void frame_write(const Pb__Message *message, uint8_t *frame)
{
    uint32_t length = htonl((uint32_t)pb__message__pack(message, frame + FRAME_HEADER_BYTES));
    memcpy(frame, &length, sizeof length);
}

size_t frame_length(const uint8_t header[FRAME_HEADER_BYTES])
{
    uint32_t length;
    memcpy(&length, header, sizeof length);
    return ntohl(length);
}

typedef struct budget {
    arena *memory;
    size_t left;
} budget;

static void *spend(void *context, size_t size)
{
    budget *self = context;
    if (size > self->left)
        return NULL;
    self->left -= size;
    return arena_allocate(self->memory, 1, size);
}

static void keep(void *context, void *memory)
{
    (void)context, (void)memory;
}

static void *unpack(const ProtobufCMessageDescriptor *type, const uint8_t *bytes, size_t size,
                    budget allowed)
{
    ProtobufCAllocator allocator = {spend, keep, &allowed};
    return protobuf_c_message_unpack(type, &allocator, size, bytes);
}

void *frame_unpack(const ProtobufCMessageDescriptor *type, const uint8_t *bytes, size_t size,
                   arena *memory)
{
    size_t small = size < SMALL_MESSAGE_BYTES ? size : SMALL_MESSAGE_BYTES;
    size_t allowed = SPARE_BYTES + SMALL_GROWTH * small + LARGE_GROWTH * size;
    return unpack(type, bytes, size, (budget){memory, allowed});
}

ProtobufCBinaryData frame_pack(const ProtobufCMessage *message, arena *memory)
{
    uint8_t *bytes = arena_allocate(memory, protobuf_c_message_get_packed_size(message), 1);
    return (ProtobufCBinaryData){protobuf_c_message_pack(message, bytes), bytes};
}

void *frame_copy(const ProtobufCMessage *message, arena *memory)
{
    arena scratch = {0};
    ProtobufCBinaryData packed = frame_pack(message, &scratch);
    void *copy = unpack(message->descriptor, packed.data, packed.len, (budget){memory, SIZE_MAX});
    arena_clear(&scratch);
    assert(copy);
    return copy;
}
