/* A host that breaks each rule of the interface in turn. The engine must go on after each. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "check.h"

#define MISUSE(call) CHECK((call) == Q_ERR_MISUSE && *q_last_error(e)->message)
#define NO_HANDLE(call) CHECK((call) == 0 && q_last_error(e)->status == Q_ERR_MISUSE)

static int drops;
static q_value current_task;

static void count(void *data) { (void)data, drops++; }

static q_value value_of(q_engine *e, const char *dialect, const char *source) {
    q_value value = 0;
    CHECK(q_eval(e, dialect, NULL, source, strlen(source), &value) == Q_OK);
    return value;
}

static q_value start(q_engine *e, const char *source) {
    q_value fn = 0;
    CHECK(q_compile(e, "scheme", NULL, source, strlen(source), &fn) == Q_OK);
    return q_start(e, fn, NULL, 0);
}

CALLBACK(ask) { UNUSED; *out = n ? args[0] : 0; return Q_PENDING; }
CALLBACK(next_self) { UNUSED; return q_next(e, current_task, out); }
CALLBACK(stale_out) { UNUSED; *out = q_int(e, 1); return q_release(e, *out); }
CALLBACK(leak_argument) { UNUSED; current_task = args[0]; return Q_OK; }
CALLBACK(swallow) { UNUSED; q_call(e, args[0], NULL, 0, NULL); return Q_OK; }
CALLBACK(full) { UNUSED; return q_raise(e, "log full", 8); }
CALLBACK(echo_back) { UNUSED; return scheme(e, "(display 1)", NULL); }
CALLBACK(not_source) { UNUSED; *out = q_int(e, 1); return Q_OK; }
CALLBACK(import_again) { UNUSED; return scheme(e, "(import (again))", NULL); }

/* Every function that takes a handle refuses this one. */
static void refuse_everywhere(q_engine *e, q_value bad) {
    const char *key = "k";
    q_value fn = value_of(e, "scheme", "list"), object = q_object(e, "t", 0, NULL, NULL);
    MISUSE(q_hook(e, Q_HOOK_STDOUT, bad));
    MISUSE(q_call(e, bad, NULL, 0, NULL));
    MISUSE(q_call(e, fn, &bad, 1, NULL));
    MISUSE(q_set(e, "x", bad));
    MISUSE(q_next(e, bad, NULL));
    MISUSE(q_reply(e, bad, Q_OK, fn));
    MISUSE(q_to_bool(e, bad, NULL));
    MISUSE(q_to_int(e, bad, NULL));
    MISUSE(q_to_float(e, bad, NULL));
    MISUSE(q_to_string(e, bad, NULL, NULL));
    MISUSE(q_to_array(e, bad, Q_ELEM_U8, NULL, 0, NULL));
    MISUSE(q_borrow_array(e, bad, Q_ELEM_U8, NULL, NULL));
    MISUSE(q_to_object(e, bad, "t", NULL));
    MISUSE(q_length(e, bad, NULL));
    MISUSE(q_field(e, bad, key, NULL));
    MISUSE(q_set_field(e, bad, key, fn));
    MISUSE(q_set_field(e, object, key, bad));
    MISUSE(q_print(e, "q", bad, NULL));
    NO_HANDLE(q_iter(e, bad));
    NO_HANDLE(q_start(e, bad, NULL, 0));
    NO_HANDLE(q_start(e, fn, &bad, 1));
    NO_HANDLE(q_keep(e, bad));
    NO_HANDLE(q_vector(e, &bad, 1));
    NO_HANDLE(q_record(e, &key, &bad, 1));
    CHECK(q_kind(e, bad) == Q_KIND_INVALID && q_release(e, bad) == (bad ? Q_ERR_MISUSE : Q_OK));
}

static void handles(q_engine *e) {
    q_engine *other = q_new(0);
    q_value released = q_string(e, "x", 1);
    CHECK(q_release(e, released) == Q_OK);
    define(e, "leak", 1, leak_argument);
    define(e, "stale", 0, stale_out);
    CHECK(scheme(e, "(leak 1)", NULL) == Q_OK);
    q_value bad[] = {0, released, current_task, q_int(other, 1), UINT64_MAX};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) refuse_everywhere(e, bad[i]);
    MISUSE(scheme(e, "(stale)", NULL));
    q_free(other);
}

static void pointers(q_engine *e) {
    const char *none = NULL, *bad = "\xc0", *twins[] = {"a", "a"};
    q_value one = q_int(e, 1), two[] = {one, one}, object = q_object(e, "t", 0, NULL, NULL);
    for (int i = 0; i < 2; i++) {
        const char *text = i ? bad : none;
        MISUSE(q_compile(e, text, NULL, "1", 1, NULL));
        MISUSE(q_compile(e, "q", NULL, text, 1, NULL));
        MISUSE(q_load(e, "q", NULL, text, 1, NULL, NULL));
        MISUSE(q_get(e, "q", text, NULL));
        MISUSE(q_set(e, text, one));
        MISUSE(q_raise(e, text, 1));
        MISUSE(q_field(e, object, text, NULL));
        MISUSE(q_set_field(e, object, text, one));
        MISUSE(q_to_object(e, object, text, NULL));
        MISUSE(q_print(e, text, one, NULL));
        NO_HANDLE(q_record(e, &text, &one, 1));
        NO_HANDLE(q_object(e, text, 0, NULL, count));
    }
    MISUSE(q_eval(e, "q", bad, "1", 1, NULL));
    MISUSE(q_call(e, one, NULL, 1, NULL));
    MISUSE(q_hook(e, 9, one));
    NO_HANDLE(q_record(e, twins, two, 2));
    NO_HANDLE(q_array(e, Q_ELEM_F64, NULL, 1, NULL, count));
    NO_HANDLE(q_array(e, Q_ELEM_F64, (char *)two + 1, 1, NULL, count));
    NO_HANDLE(q_array(e, Q_ELEM_F64, two, SIZE_MAX, NULL, count));
    NO_HANDLE(q_array(e, 7, two, 1, NULL, count));
    NO_HANDLE(q_function(e, "f", -2, ask, NULL, count));
    NO_HANDLE(q_function(e, "f", 0, NULL, NULL, count));
    CHECK(q_object(NULL, "t", 0, NULL, count) == 0 && q_next(NULL, one, NULL) == Q_ERR_MISUSE);
    CHECK(q_object(e, "t", SIZE_MAX, NULL, count) == 0 && q_last_error(e)->status == Q_ERR_MEMORY);
    CHECK(drops == 10 && q_array(e, Q_ELEM_U8, NULL, 0, NULL, NULL) && q_record(e, NULL, NULL, 0));
    q_interrupt(NULL);
}

static void types(q_engine *e) {
    q_value one = q_int(e, 1), object = q_object(e, "t", 0, NULL, count);
    CHECK(q_to_object(e, object, "u", NULL) == Q_ERR_TYPE && q_field(e, one, "k", NULL) == Q_ERR_TYPE);
    CHECK(q_next(e, one, NULL) == Q_ERR_MISUSE && q_hook(e, Q_HOOK_IMPORT, one) == Q_ERR_TYPE);
    CHECK(q_borrow_array(e, q_vector(e, &one, 1), Q_ELEM_I64, NULL, NULL) == Q_ERR_TYPE);
    CHECK(q_length(e, value_of(e, "q", "1 by 1"), NULL) == Q_ERR_TYPE && q_iter(e, one) == 0);
    int64_t odd[3] = {0};
    CHECK(q_to_array(e, value_of(e, "q", "1 by 2"), Q_ELEM_I64, odd, 3, NULL) == Q_OK && odd[2] == 5);

    drops = 0;
    CHECK(q_set_field(e, object, "self", object) == Q_OK && q_release(e, object) == Q_OK);
    CHECK(q_collect(e) == Q_OK && drops == 1);
}

static void turns(q_engine *e) {
    define(e, "ask", -1, ask);
    define(e, "call", -1, call);
    define(e, "next-self", 0, next_self);
    q_value one = q_int(e, 1), task = start(e, "(guard (c ((symbol? c) 7)) (ask))"), out = one;
    MISUSE(q_reply(e, task, Q_OK, one));
    CHECK(q_next(e, task, &out) == Q_PENDING && out == 0);
    MISUSE(q_next(e, task, NULL));
    MISUSE(q_reply(e, task, Q_PENDING, one));
    CHECK(q_reply(e, task, Q_ERR_RUNTIME, value_of(e, "scheme", "'oops")) == Q_OK);
    MISUSE(q_reply(e, task, Q_OK, one));
    CHECK(q_next(e, task, NULL) == Q_OK && q_next(e, task, NULL) == Q_NO_RESULT);

    MISUSE(scheme(e, "(ask 1)", NULL));
    MISUSE(q_next(e, start(e, "(call ask 1)"), NULL));
    current_task = start(e, "(next-self)");
    MISUSE(q_next(e, current_task, NULL));
    CHECK(q_next(e, current_task, NULL) == Q_NO_RESULT);

    CHECK(q_limit(e, Q_LIMIT_SLICE, 100) == Q_OK);
    task = start(e, "(let loop () (loop))");
    for (int i = 0; i < 100; i++) CHECK(q_next(e, task, &out) == Q_PENDING && out == 0);
    MISUSE(q_reply(e, task, Q_OK, one));
    CHECK(q_next(e, start(e, "(ask 1)"), NULL) == Q_PENDING);
}

static void limits(q_engine *e) {
    define(e, "swallow", 1, swallow);
    define(e, "call", -1, call);
    CHECK(scheme(e, "(let again () (call again))", NULL) == Q_ERR_DEPTH);
    CHECK(q_limit(e, Q_LIMIT_STEPS, 10000) == Q_OK);
    CHECK(scheme(e, "(swallow (lambda () (let loop () (loop)))) 1", NULL) == Q_ERR_STEPS);
    static double many[100000];
    CHECK(q_to_array(e, value_of(e, "q", "1 by 2"), Q_ELEM_F64, many, 100000, NULL) == Q_ERR_STEPS);
    q_interrupt(e);
}

static void hooks(q_engine *e) {
    CHECK(q_eval(e, "q", NULL, "load ./libx.so", 14, NULL) == Q_ERR_DENIED);
    CHECK(q_hook(e, Q_HOOK_STDOUT, q_function(e, "full", 1, full, NULL, NULL)) == Q_OK);
    CHECK(scheme(e, "(display 1)", NULL) == Q_ERR_RUNTIME && strstr(q_last_error(e)->message, "full"));
    CHECK(q_hook(e, Q_HOOK_STDOUT, q_function(e, "echo", 1, echo_back, NULL, NULL)) == Q_OK);
    CHECK(scheme(e, "(display 1)", NULL) == Q_OK);
    CHECK(q_hook(e, Q_HOOK_IMPORT, q_function(e, "odd", 2, not_source, NULL, NULL)) == Q_OK);
    MISUSE(scheme(e, "(import (a b))", NULL));
    CHECK(q_hook(e, Q_HOOK_IMPORT, q_function(e, "again", 2, import_again, NULL, NULL)) == Q_OK);
    CHECK(scheme(e, "(import (a b))", NULL) == Q_ERR_DEPTH);
}

static void *run_all(void *unused) {
    void (*const parts[])(q_engine *) = {handles, pointers, types, turns, limits, hooks};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        q_engine *e = q_new(0);
        parts[i](e);
        CHECK(gives(e, "(+ 1 2)", 3) && q_free(e) == Q_OK);
    }
    return unused;
}

int main(void) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 512 << 10));
    CHECK(!pthread_create(&thread, &small, run_all, NULL) && !pthread_join(thread, NULL));
    puts("ok");
}
