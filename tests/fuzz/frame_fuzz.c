/* Any bytes, in pieces of any size, as the stream of a connection. */
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "wire/loop.h"
#include "wire/peer.h"

/* What decodes must encode, and decode again to the same size. */
static void on_message(void *context, Pb__Message *message)
{
    arena memory = {0};
    if (frame_size(frame_copy(&message->base, &memory)) != frame_size(message))
        abort();
    arena_clear(&memory);
    peer_send(*(peer **)context, frame_body(message));
}

static void on_lost(void *context, peer_loss loss, const char *reason)
{
    (void)loss, (void)reason;
    *(peer **)context = NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const peer_handlers handlers = {on_message, on_lost, NULL};
    static const uint8_t hello[] = {0, 0, 0, 4, 0x0a, 2, 0x08, 1};
    int ends[2];
    if (size == 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) != 0)
        return 0;
    bool is_tunnel = bytes[0] & 1, is_greeted = bytes[0] & 2;
    size_t piece = (size_t)1 << (bytes[0] >> 4);
    struct event_base *loop = loop_new();
    peer *link = is_tunnel ? peer_open_tunnel(loop, ends[0], ends[0], &handlers, &link)
                           : peer_open(loop, ends[0], NULL, &handlers, &link);
    if (is_greeted)
        send(ends[1], hello, sizeof hello, 0);
    for (size_t done = 1; done < size; done += piece) {
        send(ends[1], bytes + done, size - done < piece ? size - done : piece, 0);
        event_base_loop(loop, EVLOOP_NONBLOCK);
    }
    close(ends[1]);
    event_base_loop(loop, EVLOOP_NONBLOCK);
    peer_close(link);
    event_base_free(loop);
    return 0;
}
