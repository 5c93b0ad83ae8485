/* What the C tests share. */
#include <q.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))
#define CALLBACK(name) \
    static inline q_status name(q_engine *e, void *data, const q_value *args, size_t n, q_value *out)
#define UNUSED (void)e, (void)data, (void)args, (void)n, (void)out

static q_status scheme(q_engine *e, const char *source, q_value *out) {
    return q_eval(e, "scheme", "test.scm", source, strlen(source), out);
}

static inline int gives(q_engine *e, const char *source, int64_t wanted) {
    q_value value = 0;
    int64_t n = 0;
    return scheme(e, source, &value) == Q_OK && q_to_int(e, value, &n) == Q_OK && n == wanted;
}

static void define(q_engine *e, const char *name, int32_t arity, q_fn fn) {
    CHECK(q_set(e, name, q_function(e, name, arity, fn, NULL, NULL)) == Q_OK);
}

CALLBACK(call) { UNUSED; return q_call(e, args[0], args + 1, n - 1, out); }
