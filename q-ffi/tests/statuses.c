/* Errors, misuse, scopes and callbacks, as a C host meets them. */
#include "check.h"

CALLBACK(refuse) { UNUSED; return q_raise(e, "declined", 8); }
CALLBACK(nothing) { UNUSED; return Q_NO_RESULT; }
CALLBACK(invent) { UNUSED; return 99; }
CALLBACK(bluff) { UNUSED; return Q_ERR_RUNTIME; }
CALLBACK(bluff_after) { UNUSED; CHECK(q_call(e, args[0], NULL, 0, NULL) == Q_OK); return Q_ERR_RUNTIME; }
CALLBACK(tidy) {
    UNUSED;
    q_status status = q_raise(e, "mine", 4);
    CHECK(q_call(e, args[0], NULL, 0, NULL) == Q_OK);
    return status;
}
CALLBACK(stop) { UNUSED; q_interrupt(e); return Q_OK; }
CALLBACK(trespass) {
    UNUSED;
    CHECK(q_free(e) == Q_ERR_MISUSE && q_scope_close(e) == Q_ERR_MISUSE);
    return q_scope_open(e);
}

static int drops;

static void count_drop(void *e) {
    drops++;
    CHECK(q_release(e, 0) == Q_OK && q_int(e, 1) == 0);
}

static void errors(q_engine *e) {
    CHECK(q_last_error(e) == NULL);
    CHECK(scheme(e, "(define (f x)\n  (+ 1 (car x)))\n(f 5)", NULL) == Q_ERR_RUNTIME);
    const q_error *error = q_last_error(e);
    CHECK(!strcmp(error->file, "test.scm") && error->line == 2 && error->column == 8);
    CHECK(strstr(error->message, "car") && strstr(error->trace, "test.scm:3"));
    CHECK(scheme(e, "(+ 1", NULL) == Q_ERR_SYNTAX);
    int64_t n = 0;
    CHECK(scheme(e, "(exit 3)", NULL) == Q_ERR_EXIT);
    CHECK(q_to_int(e, q_error_value(e), &n) == Q_OK && n == 3);
    CHECK(q_to_int(e, q_string(e, "x", 1), &n) == Q_ERR_TYPE);
    CHECK(q_get(e, "scheme", "no-such-name", NULL) == Q_NO_RESULT);
    CHECK(q_eval(e, "q", NULL, "1>2", 3, NULL) == Q_NO_RESULT);
    q_value small = 0, five = q_int(e, 5);
    CHECK(q_eval(e, "q", NULL, ":(small :x) = x < 2", 19, NULL) == Q_OK);
    CHECK(q_get(e, "q", "small", &small) == Q_OK && q_call(e, small, &five, 1, NULL) == Q_NO_RESULT);
}

static void misuse(q_engine *e) {
    q_engine *other = q_new(Q_NO_JIT);
    q_value ours = q_int(e, 1), theirs = q_int(other, 1);
    CHECK(q_kind(e, theirs) == Q_KIND_INVALID && q_set(e, "x", 0) == Q_ERR_MISUSE);
    CHECK(q_release(e, ours) == Q_OK && q_int(e, 2) && q_release(e, ours) == Q_ERR_MISUSE);
    CHECK(q_string(e, "\xff", 1) == 0 && q_string(e, NULL, 1) == 0 && q_string(e, NULL, 0) != 0);
    CHECK(q_eval(e, "cobol", NULL, "1", 1, NULL) == Q_ERR_MISUSE);
    CHECK(q_eval(NULL, "q", NULL, "1", 1, NULL) == Q_ERR_MISUSE);
    CHECK(q_limit(e, 77, 1) == Q_ERR_MISUSE && q_scope_close(e) == Q_ERR_MISUSE);
    CHECK(q_new(1 << 20) == NULL && q_free(NULL) == Q_OK && q_free(other) == Q_OK);
}

static void scopes(q_engine *e) {
    uint64_t before = q_stat(e, Q_STAT_HANDLES);
    CHECK(q_scope_open(e) == Q_OK);
    q_value items[] = {q_bool(e, 1), q_string(e, "caf\xc3\xa9", 5)};
    q_value vector = q_keep(e, q_vector(e, items, 2));
    const char *text = NULL;
    size_t len = 0;
    CHECK(q_to_string(e, items[1], &text, &len) == Q_OK && q_collect(e) == Q_OK);
    CHECK(len == 5 && !strcmp(text, "caf\xc3\xa9"));
    CHECK(q_scope_close(e) == Q_OK && q_stat(e, Q_STAT_HANDLES) == before + 1);
    CHECK(q_kind(e, items[0]) == Q_KIND_INVALID && q_length(e, vector, &len) == Q_OK && len == 2);
}

static void callbacks(q_engine *e) {
    define(e, "call", -1, call);
    define(e, "refuse", 0, refuse);
    define(e, "nothing", 0, nothing);
    define(e, "invent", 0, invent);
    define(e, "stop", 0, stop);
    define(e, "trespass", 0, trespass);
    CHECK(gives(e, "(call + 1 (call * 2 3))", 7));
    CHECK(gives(e, "(call/cc (lambda (k) (call k 5) 6))", 5));
    CHECK(gives(e, "(guard (c (#t (string-length (error-object-message c)))) (refuse))", 8));
    CHECK(gives(e, "(if (nothing) 1 2)", 2) && gives(e, "(trespass) 3", 3));
    CHECK(scheme(e, "(invent)", NULL) == Q_ERR_MISUSE);
    CHECK(scheme(e, "(stop) (let loop () (loop))", NULL) == Q_ERR_INTERRUPT);
    CHECK(scheme(e, "(let again () (call again))", NULL) == Q_ERR_DEPTH);

    CHECK(q_function(e, NULL, 0, nothing, e, count_drop) == 0 && drops == 1);
    CHECK(q_release(e, q_function(e, "f", 0, nothing, e, count_drop)) == Q_OK && drops == 1);
    CHECK(q_collect(e) == Q_OK && drops == 2);
    CHECK(q_function(e, "g", 0, nothing, e, count_drop) != 0);
}

static void own_errors(q_engine *e) {
    define(e, "bluff", 0, bluff);
    define(e, "bluff-after", 1, bluff_after);
    define(e, "tidy", 1, tidy);
    CHECK(scheme(e, "(car 1)", NULL) == Q_ERR_RUNTIME && gives(e, "1", 1));
    CHECK(scheme(e, "(bluff)", NULL) == Q_ERR_MISUSE && strstr(q_last_error(e)->message, "bluff"));
    CHECK(scheme(e, "(define (quiet) (guard (c (#t 0)) (refuse)))", NULL) == Q_OK);
    CHECK(scheme(e, "(bluff-after quiet)", NULL) == Q_ERR_MISUSE);
    CHECK(scheme(e, "(tidy quiet)", NULL) == Q_ERR_RUNTIME && strstr(q_last_error(e)->message, "mine"));
}

static void arrays(q_engine *e) {
    q_value list = 0, items[] = {q_int(e, 7), q_int(e, 300)}, vector = q_vector(e, items, 2);
    double reals[4] = {0};
    int64_t integers[2] = {0};
    uint8_t bytes[2] = {0};
    size_t n = 0;
    CHECK(scheme(e, "(list 1.5 2 1/4)", &list) == Q_OK);
    CHECK(q_to_array(e, list, Q_ELEM_F64, reals, 4, &n) == Q_OK && n == 3 && reals[2] == 0.25);
    CHECK(q_to_array(e, vector, Q_ELEM_I64, integers, 2, &n) == Q_OK && integers[1] == 300);
    CHECK(q_to_array(e, vector, Q_ELEM_U8, bytes, 2, &n) == Q_ERR_TYPE && bytes[0] == 0);
    CHECK(q_to_array(e, vector, Q_ELEM_U8, bytes, 1, &n) == Q_OK && n == 1 && bytes[0] == 7);
    CHECK(q_to_array(e, vector, Q_ELEM_U8, NULL, 0, &n) == Q_OK && n == 0);
    CHECK(q_to_array(e, items[0], Q_ELEM_U8, bytes, 2, &n) == Q_ERR_TYPE);
    CHECK(q_to_array(e, vector, Q_ELEM_U8, NULL, 1, &n) == Q_ERR_MISUSE);
    CHECK(q_to_array(e, vector, 9, bytes, 2, &n) == Q_ERR_MISUSE);
}

int main(void) {
    q_engine *e = q_new(0);
    CHECK(q_abi_version() == Q_ABI_VERSION);
    errors(e);
    misuse(e);
    scopes(e);
    arrays(e);
    callbacks(e);
    own_errors(e);
    CHECK(q_free(e) == Q_OK && drops == 3);
    puts("ok");
}
