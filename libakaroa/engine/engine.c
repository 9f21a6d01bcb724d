/* The model's process as an engine: its one recorder, its link to akslave, and how it ends. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/limits.h"
#include "engine/alone.h"
#include "engine/link.h"
#include "engine/recorder.h"

/* A model that asks ak_running() is ended all the same if it observes for this long after the
 * stop. akslave is normally sooner, but it may be gone. */
#define LINGER_SECONDS 1.0

static struct {
    recorder *recorder;
    int link;
    pid_t process;   /* a forked child is not the engine */
    pid_t helper;    /* akrun, if the model was started alone */
    uint64_t credit; /* in lock-step, the last checkpoint that may be sent */
    bool has_asked;
    bool is_exit_clean; /* so a model that runs alone takes on akrun's exit status */
    double stopped;     /* when the link closed */
} engine;

static volatile sig_atomic_t is_over;

static _Noreturn void end_model(int status)
{
    is_over = true;
    if (engine.helper) {
        shutdown(engine.link, SHUT_WR);
        status = alone_wait(engine.helper);
        engine.helper = 0;
    }
    exit(status);
}

static void on_link_closed(void)
{
    if (engine.stopped == 0)
        engine.stopped = clock_seconds();
    is_over = true;
    if (!engine.has_asked || (!engine.helper && clock_seconds() > engine.stopped + LINGER_SECONDS))
        end_model(0);
}

/* Takes what akslave has sent, and waits while the given checkpoint has used up the credit. */
static void listen_to_akslave(uint64_t sequence)
{
    while ((engine.credit != 0 && sequence >= engine.credit) || link_has_news(engine.link)) {
        arena memory = {0};
        const Pb__Message *message = link_receive(engine.link, &memory);
        if (message && message->body_case == PB__MESSAGE__BODY_CREDIT)
            engine.credit = message->credit->sequence;
        arena_clear(&memory);
        if (!message) {
            on_link_closed();
            return;
        }
    }
}

static _Noreturn void fail_model(const char *text)
{
    Pb__Fault fault = PB__FAULT__INIT;
    fault.text = (char *)text;
    link_send(engine.link, &fault.base);
    end_model(STATUS_FAILED);
}

static void on_checkpoint(void *context, Pb__Checkpoint *checkpoint)
{
    (void)context;
    if (getpid() != engine.process)
        fail_model("a forked child of the model observes; only the process that declared the "
                   "outputs may");
    int model_errno = errno;
    link_send(engine.link, &checkpoint->base);
    if (!checkpoint->is_last)
        listen_to_akslave(checkpoint->sequence);
    errno = model_errno;
}

static void on_fault(void *context, const char *text)
{
    (void)context;
    fail_model(text);
}

static void on_quiet(void *context)
{
    (void)context;
    listen_to_akslave(0);
}

/* A destructor runs after the model's atexit() handlers and C++ destructors, which may observe. */
__attribute__((destructor(101))) static void finish(void)
{
    if (!engine.recorder || getpid() != engine.process)
        return;
    if (!is_over)
        recorder_finish(engine.recorder);
    if (engine.helper) {
        fflush(NULL);
        shutdown(engine.link, SHUT_WR);
        int status = alone_wait(engine.helper);
        if (status != 0 && engine.is_exit_clean)
            _exit(status);
    }
}

static void note_exit(int status, void *context)
{
    (void)context;
    engine.is_exit_clean = status == 0;
}

static void open_link(void)
{
    Pb__Hello hello = PB__HELLO__INIT;
    hello.protocol = PROTOCOL_VERSION;
    Pb__Join join = PB__JOIN__INIT;
    const char *socket_name = getenv("AKAROA_SOCKET");
    const char *engine_id = getenv("AKAROA_ENGINE");
    if (socket_name && engine_id) {
        join.engine = strtoull(engine_id, NULL, 16);
        engine.link = link_connect(socket_name);
        if (engine.link < 0)
            die(STATUS_FAILED, "cannot reach the akslave that started it: %s", strerror(errno));
    } else {
        engine.link = alone_start(&engine.helper);
        on_exit(note_exit, NULL);
    }
    link_send(engine.link, &hello.base);
    link_send(engine.link, &join.base);
}

static void start(void)
{
    static const recorder_handlers handlers = {on_checkpoint, on_fault, on_quiet, clock_seconds};
    engine.process = getpid();
    open_link();
    arena memory = {0};
    const Pb__Message *message;
    while ((message = link_receive(engine.link, &memory)) &&
           message->body_case != PB__MESSAGE__BODY_SETUP) {
        if (message->body_case == PB__MESSAGE__BODY_REFUSAL)
            die(STATUS_FAILED, "%s", message->refusal->text);
        if (message->body_case == PB__MESSAGE__BODY_HELLO &&
            message->hello->protocol < PROTOCOL_VERSION)
            die(STATUS_FAILED, "akslave is older than the library that this model links");
    }
    if (message) {
        engine.credit = message->setup->credit;
        engine.recorder = recorder_new(message->setup, &handlers, NULL);
    }
    arena_clear(&memory);
    if (!message)
        end_model(0);
}

static ak_output *declare(const char *name, output_kind kind)
{
    if (!engine.recorder)
        start();
    failure error;
    ak_output *output = recorder_output(engine.recorder, name, kind, &error);
    if (!output)
        fail_model(error.text);
    return output;
}

ak_output *ak_steady(const char *name)
{
    return declare(name, OUTPUT_STEADY);
}

ak_output *ak_independent(const char *name)
{
    return declare(name, OUTPUT_INDEPENDENT);
}

void ak_observation(double value)
{
    static ak_output *output;
    if (!output)
        output = ak_steady("value");
    ak_observe(output, value);
}

static void on_polite_stop(int number)
{
    (void)number;
    is_over = true;
}

/* akslave stops an engine with SIGTERM. A model that asks gets to see that as a false answer. */
__attribute__((noinline)) static void on_first_asking(void)
{
    engine.has_asked = true;
    struct sigaction present;
    if (getenv("AKAROA_SOCKET") && sigaction(SIGTERM, NULL, &present) == 0 &&
        present.sa_handler == SIG_DFL)
        sigaction(SIGTERM,
                  &(struct sigaction){.sa_handler = on_polite_stop, .sa_flags = SA_RESTART}, NULL);
}

bool ak_running(void)
{
    if (!engine.has_asked)
        on_first_asking();
    return !is_over;
}

void ak_suggest(ak_output *output, const char *setting, const char *value)
{
    failure error;
    if (!recorder_suggest(output, setting, value, &error))
        fail_model(error.text);
}
