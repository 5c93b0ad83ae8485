/* A C host: it gives scripts a function, runs rules in three languages, calls them back, and
 * stops one that never ends. docs/embedding/c.md says how to build it. */
#include <q.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct { const char *dialect, *name, *source; } rules[] = {
    {"q", "retail", ":(retail :net) = net + tax net"},
    {"scheme", "bulk", "(define (bulk net) (* 0.5 (retail net)))"},
    {"lisp", "export-price", "(defun export-price (net) (- (bulk net) (tax 8)))"},
};

static q_status tax(q_engine *e, void *rate, const q_value *args, size_t n, q_value *out) {
    (void)n;
    double amount;
    q_status status = q_to_float(e, args[0], &amount);
    if (status == Q_OK) *out = q_float(e, amount * *(double *)rate);
    return status;
}

static void check(q_engine *e, q_status status) {
    if (status == Q_OK) return;
    const q_error *error = q_last_error(e);
    if (error) fprintf(stderr, "%s:%u: %s\n", error->file, (unsigned)error->line, error->message);
    exit(1);
}

static q_status run(q_engine *e, const char *dialect, const char *source) {
    return q_eval(e, dialect, "rules", source, strlen(source), NULL);
}

int main(void) {
    static double rate = 0.25;
    q_engine *e = q_new(0);
    check(e, q_limit(e, Q_LIMIT_STEPS, 1000000));
    check(e, q_set(e, "tax", q_function(e, "tax", 1, tax, &rate, NULL)));

    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        check(e, q_scope_open(e));
        q_value rule, result, net = q_float(e, 100);
        double price;
        check(e, run(e, rules[i].dialect, rules[i].source));
        check(e, q_get(e, rules[i].dialect, rules[i].name, &rule));
        check(e, q_call(e, rule, &net, 1, &result));
        check(e, q_to_float(e, result, &price));
        printf("%s, in %s: %.2f\n", rules[i].name, rules[i].dialect, price);
        check(e, q_scope_close(e));
    }

    if (run(e, "lisp", "(loop)") == Q_ERR_STEPS) printf("stopped: %s\n", q_last_error(e)->message);
    check(e, run(e, "q", "retail 1"));
    puts("the engine goes on");
    return q_free(e);
}
