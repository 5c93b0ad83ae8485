/* A newcomer's mistakes. Each message must name the place, the cause and any remedy. */
#include "check.h"

#define SAYS(call, text) ((void)(call), says(e, text, __LINE__))

static void says(q_engine *e, const char *text, int line) {
    const q_error *error = q_last_error(e);
    char found[500];
    CHECK(error);
    if (error->line) {
        snprintf(found, sizeof found, "%s:%u: %s", error->file, (unsigned)error->line, error->message);
    } else {
        snprintf(found, sizeof found, "%s", error->message);
    }
    if (strncmp(found, text, strlen(text))) printf("line %d: %s\n", line, found);
}

static q_value stashed;

CALLBACK(half) {
    UNUSED;
    double x = 0;
    q_status status = q_to_float(e, args[0], &x);
    if (status == Q_OK) *out = q_float(e, x / 2);
    return status;
}
CALLBACK(returns_its_result) { UNUSED; return 42; }
CALLBACK(fails_without_raising) { UNUSED; return -1; }
CALLBACK(gives_a_bare_number) { UNUSED; *out = 42; return Q_OK; }
CALLBACK(stash) { UNUSED; stashed = args[0]; return Q_OK; }
CALLBACK(quit) { UNUSED; return q_free(e); }

static void source(q_engine *e) {
    SAYS(q_eval(e, "racket", NULL, "1", 1, NULL),
         "q_eval: there is no dialect called \"racket\": the dialects are q, scheme, lisp, kdb, "
         "equational, qbal, sq");
    SAYS(q_eval(e, NULL, NULL, "1", 1, NULL), "q_eval: the dialect is NULL");
    SAYS(q_eval(e, "q", "a.Q", "1+1", sizeof "1+1", NULL),
         "a.Q:1: `\\0` cannot stand here; the source holds a NUL, so its length may be too great: "
         "strlen gives it");
    SAYS(q_eval(e, "q", NULL, "1+1", -1, NULL), "q_eval: the source cannot have the length -1");
    SAYS(q_compile(e, "q", "a.Q", NULL, 3, NULL), "q_compile: the source is NULL, but its length is 3");
    SAYS(scheme(e, "rules.scm", NULL),
         "test.scm:1: unbound variable rules.scm; the source looks like a path: read the file");
    SAYS(q_string(e, "caf\xe9", 4), "q_string: the text is not UTF-8, from byte 3");
    SAYS(scheme(e, "(define price 1)\n(+ pirce 1)", NULL),
         "test.scm:2: unbound variable pirce; did you mean price?");
}

static void handles(q_engine *e) {
    q_value car = 0, missing = 0, bare[] = {q_int(e, 1), 7};
    CHECK(q_get(e, "scheme", "car", &car) == Q_OK);
    CHECK(q_get(e, "scheme", "no-such-name", &missing) == Q_NO_RESULT);
    SAYS(q_call(e, missing, NULL, 0, NULL), "q_call: fn is 0: the call that gave it failed or had no result");
    SAYS(q_call(e, car, bare, 2, NULL), "q_call: args[1] is 7, which is no handle: q_int");
    SAYS(q_call(e, car, NULL, 1, NULL), "q_call: args is NULL, but its length is 1");
    CHECK(q_release(e, bare[0]) == Q_OK);
    SAYS(q_release(e, bare[0]), "q_release: the handle has been released");
    SAYS(q_vector(e, bare, 1), "q_vector: items[0] has been released, or is of another engine");
    define(e, "stash", 1, stash);
    CHECK(scheme(e, "(stash 1)", NULL) == Q_OK);
    SAYS(q_to_int(e, stashed, NULL),
         "q_to_int: the handle has been released or has died with its scope, or is of another "
         "engine: q_keep");
    SAYS(q_scope_close(e), "q_scope_close: no scope that the caller opened is open");
}

static void types(q_engine *e) {
    q_value text = q_string(e, "7", 1), f = 0;
    SAYS(q_to_int(e, text, NULL), "q_to_int: expected an integer");
    SAYS(q_to_string(e, q_int(e, 7), NULL, NULL), "q_to_string: expected a string, but got 7");
    SAYS(q_to_array(e, text, sizeof(double), NULL, 0, NULL),
         "q_to_array: elem is 8, which is not one of the Q_ELEM_ constants");
    SAYS(q_next(e, text, NULL), "q_next: expected a task, but got \"7\": q_iter and q_start");
    CHECK(scheme(e, "(define (f x) x) f", &f) == Q_OK);
    SAYS(q_call(e, f, NULL, 0, NULL), "q_call: f takes 1 argument, but got 0");
}

static void callbacks(q_engine *e) {
    define(e, "half", 1, half);
    define(e, "answer", 0, returns_its_result);
    define(e, "fail", 0, fails_without_raising);
    define(e, "bare", 0, gives_a_bare_number);
    define(e, "quit", 0, quit);
    SAYS(scheme(e, "(half 1 2)", NULL), "test.scm:1: half takes 1 argument, but got 2");
    SAYS(scheme(e, "\n(half 'x)", NULL), "test.scm:2: half: expected a real number");
    SAYS(scheme(e, "(answer)", NULL),
         "test.scm:1: the callback answer returned the status 42, which is not that of its own "
         "latest q_raise or failed call: put a result in *out, and return Q_OK");
    SAYS(scheme(e, "(fail)", NULL), "test.scm:1: the callback fail returned the status -1");
    SAYS(scheme(e, "(bare)", NULL), "test.scm:1: *out of the callback bare is 42, which is no handle");
    SAYS(scheme(e, "(quit)", NULL), "test.scm:1: an engine cannot be freed while it is running");
    SAYS(q_function(e, "f", -2, half, NULL, NULL), "q_function: the arity of f is -2: give a count");
}

static void limits(q_engine *e) {
    SAYS(scheme(e, "(open-input-file \"x\")", NULL),
         "test.scm:1: cannot read x: the read permission is denied; a Q_ALLOW_ flag grants it");
    SAYS(q_limit(e, 1000, Q_LIMIT_STEPS), "q_limit: which is 1000, which is not one of the Q_LIMIT_");
    CHECK(q_limit(e, Q_LIMIT_MILLIS, 2) == Q_OK);
    CHECK(scheme(e, "(let spin () (spin))", NULL) == Q_ERR_TIME);
    CHECK(strstr(q_last_error(e)->message, "the time limit of 2ms"));
    CHECK(q_limit(e, Q_LIMIT_MILLIS, 0) == Q_OK && q_limit(e, Q_LIMIT_BYTES, 64) == Q_OK);
    CHECK(scheme(e, "(make-vector 100000 0)", NULL) == Q_ERR_MEMORY);
    CHECK(strstr(q_last_error(e)->message, "the memory limit of 64 bytes"));
}

int main(void) {
    q_engine *e = q_new(-1);
    SAYS(scheme(e, "1", NULL), "the engine is NULL: q_new gives that for an unknown flag");
    e = q_new(0);
    source(e);
    handles(e);
    types(e);
    callbacks(e);
    limits(e);
    CHECK(q_free(e) == Q_OK);
    puts("ok");
}
