/* Lets Ctrl-C stop a script that Python's main thread is running.
 *
 * Python's own handler only notes a signal, to act on when Python code next runs. That may be
 * never, or at the very start of a ctypes callback, where an exception is lost. So for the length
 * of a call this handler stands in front: it interrupts the engine, and holds the signal back
 * until the host's own code runs. */
#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef void (*interrupt_fn)(void* engine);

static _Atomic(interrupt_fn) interrupt;
static _Atomic(void*) watched;
static atomic_bool holding, held;
static atomic_int handlers_running;
static struct sigaction previous;
static bool installed;

static void handle(int number, siginfo_t* info, void* context) {
    handlers_running++;
    void* engine = watched;
    if (engine) interrupt(engine);
    if (holding) {
        held = true;
    } else if (previous.sa_flags & SA_SIGINFO) {
        previous.sa_sigaction(number, info, context);
    } else {
        previous.sa_handler(number);
    }
    handlers_running--;
}

static void install(void) {
    struct sigaction ours;
    sigaction(SIGINT, NULL, &ours);
    if (ours.sa_handler == SIG_DFL || ours.sa_handler == SIG_IGN) return;
    /* Other code may have saved this handler, and put it back after its time. */
    if (ours.sa_sigaction != handle) previous = ours;
    ours.sa_sigaction = handle;
    ours.sa_flags |= SA_SIGINFO;
    installed = sigaction(SIGINT, &ours, NULL) == 0;
}

static void uninstall(void) {
    struct sigaction current;
    sigaction(SIGINT, NULL, &current);
    /* A handler that a callback has set stays. */
    if (current.sa_sigaction == handle) sigaction(SIGINT, &previous, NULL);
    installed = false;
}

/* Makes SIGINT interrupt `engine`, or nothing if that is NULL. If `hold` is false, the signal
 * also goes on to Python, as does one that was held. Only the main thread may call this. */
void sigint_watch(interrupt_fn how, void* engine, bool hold) {
    interrupt = how;
    watched = engine;
    holding = hold;
    if (engine && !installed) install();
    if (!engine && installed) uninstall();
    /* The engine that was watched may be freed next, and another thread may be in the handler. */
    while (handlers_running > 0) {
    }
    if (!hold && atomic_exchange(&held, false)) raise(SIGINT);
}

/* Whether a signal is being held back. */
bool sigint_held(void) { return held; }
