/* Succeeds if the C header and the library can be found and agree. */
#include <q.h>

int main(void) {
    q_engine* e = q_new(0);
    q_value sum = 0;
    int64_t n = 0;
    q_eval(e, "q", NULL, "2 + 3*4", 7, &sum);
    q_to_int(e, sum, &n);
    q_free(e);
    return n == 14 && q_abi_version() == Q_ABI_VERSION ? 0 : 1;
}
