/* Prints rows of a work, Q's figure and Lua's, for benches/embedding.py. It runs in this folder. */
#define _GNU_SOURCE
#include <lauxlib.h>
#include <lualib.h>
#include <malloc.h>
#include <q.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CALLS = 1000000, ENGINES = 200, ROUNDS = 9 };

static q_engine *e;
static lua_State *L;
static q_value function;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

/* The two works take turns, and must agree. */
static void race(const char *work, int64_t (*ours)(void), int64_t (*theirs)(void), int count) {
    double best[2] = {1e30, 1e30};
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        int64_t sum = ours();
        double middle = now();
        if (sum != theirs()) fprintf(stderr, "%s: the sums differ\n", work), exit(1);
        double times[2] = {middle - start, now() - middle};
        for (int i = 0; i < 2; i++) best[i] = times[i] < best[i] ? times[i] : best[i];
    }
    printf("%s, ns\tLua\t%f\t%f\n", work, best[0] / count, best[1] / count);
}

static q_value evaluate(q_engine *engine, const char *source) {
    q_value value = 0;
    if (q_eval(engine, "q", NULL, source, strlen(source), &value)) exit(1);
    return value;
}

static int64_t q_calls(void) {
    int64_t sum = 0;
    for (int i = 0; i < CALLS; i++) {
        q_scope_open(e);
        q_value args[] = {q_int(e, sum), q_int(e, i)}, result = 0;
        q_call(e, function, args, 2, &result);
        q_to_int(e, result, &sum);
        q_scope_close(e);
    }
    return sum;
}

static int64_t lua_calls(void) {
    int64_t sum = 0;
    for (int i = 0; i < CALLS; i++) {
        lua_pushvalue(L, -1);
        lua_pushinteger(L, sum);
        lua_pushinteger(L, i);
        lua_pcall(L, 2, 1, 0);
        sum = lua_tointeger(L, -1);
        lua_pop(L, 1);
    }
    return sum;
}

static q_status q_add(q_engine *engine, void *data, const q_value *args, size_t n, q_value *out) {
    (void)data, (void)n;
    int64_t a = 0, b = 0;
    if (q_to_int(engine, args[0], &a) || q_to_int(engine, args[1], &b)) return Q_ERR_TYPE;
    *out = q_int(engine, a + b);
    return Q_OK;
}

static int lua_add(lua_State *state) {
    lua_pushinteger(state, luaL_checkinteger(state, 1) + luaL_checkinteger(state, 2));
    return 1;
}

static int64_t q_loop(void) {
    int64_t sum = 0;
    q_value count = q_int(e, CALLS), result = 0;
    q_call(e, function, &count, 1, &result);
    q_to_int(e, result, &sum);
    return sum;
}

static int64_t lua_loop(void) {
    lua_pushvalue(L, -1);
    lua_pushinteger(L, CALLS);
    lua_pcall(L, 1, 1, 0);
    int64_t sum = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return sum;
}

static q_engine *q_used(int64_t *result) {
    q_engine *engine = q_new(0);
    q_to_int(engine, evaluate(engine, "2 + 3*4"), result);
    return engine;
}

static lua_State *lua_used(int64_t *result) {
    lua_State *state = luaL_newstate();
    luaL_openlibs(state);
    *result = luaL_dostring(state, "return 2 + 3*4") ? 0 : lua_tointeger(state, -1);
    return state;
}

static int64_t q_engines(void) {
    int64_t sum = 0, result = 0;
    for (int i = 0; i < ENGINES; i++, sum += result) q_free(q_used(&result));
    return sum;
}

static int64_t lua_engines(void) {
    int64_t sum = 0, result = 0;
    for (int i = 0; i < ENGINES; i++, sum += result) lua_close(lua_used(&result));
    return sum;
}

static double resident_kb(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    if (!file || fscanf(file, "%*d %ld", &pages) != 1) exit(1);
    fclose(file);
    return pages * 4.0;
}

/* What many engines that are alive together add to the resident memory. */
static void sizes(void) {
    int64_t result = 0;
    malloc_trim(0);
    double start = resident_kb();
    for (int i = 0; i < ENGINES; i++) lua_used(&result);
    double middle = resident_kb();
    for (int i = 0; i < ENGINES; i++) q_used(&result);
    printf("An engine, KB\tLua\t%f\t%f\n", (resident_kb() - middle) / ENGINES, (middle - start) / ENGINES);
}

int main(void) {
    int64_t result = 0;
    e = q_used(&result);
    L = lua_used(&result);
    function = evaluate(e, "(:a :b => a + b)");
    if (luaL_dostring(L, "return function(a, b) return a + b end")) return 1;
    race("C calls a script", q_calls, lua_calls, CALLS);

    static char source[1024];
    FILE *file = fopen("loop.Q", "r");
    if (!file || !fread(source, 1, sizeof source - 1, file) || luaL_dofile(L, "loop.lua")) return 1;
    q_set(e, "add", q_function(e, "add", 2, q_add, NULL, NULL));
    lua_register(L, "add", lua_add);
    function = evaluate(e, source);
    race("A script calls C", q_loop, lua_loop, CALLS);

    race("Make an engine, evaluate and free", q_engines, lua_engines, ENGINES);
    sizes();
}
