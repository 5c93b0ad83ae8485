/* The C interface of the Q engine. It is generated from q-ffi's source: do not edit it.
 *
 * No call unwinds or jumps through the host. One that fails gives a status, or the handle 0, and
 * sets the engine's last error. A stale, foreign or 0 handle, a NULL pointer, bad UTF-8 and an
 * unknown constant are Q_ERR_MISUSE. NULL is fine for `file`, `data`, `drop`, `out` and empty
 * buffers. Arguments are borrowed. Each handle that is returned is new, and dies at q_release,
 * at the close of its scope, or at q_free. */

#ifndef Q_H
#define Q_H

#include <stddef.h>
#include <stdint.h>

// The version of this interface. It changes only if a program must be rebuilt.
#define Q_ABI_VERSION 1

// For `q_new`: scripts may read files and standard input.
#define Q_ALLOW_READ 1

// Scripts may write files.
#define Q_ALLOW_WRITE 2

// Scripts may run programs.
#define Q_ALLOW_RUN 4

// Scripts may use the environment.
#define Q_ALLOW_ENV 8

// Scripts may load shared libraries.
#define Q_ALLOW_NATIVE 16

// Run on the virtual machine alone.
#define Q_NO_JIT 256

// For `q_limit`: the steps of each outermost call.
#define Q_LIMIT_STEPS 0

// The milliseconds of each outermost call.
#define Q_LIMIT_MILLIS 1

// The bytes of live data.
#define Q_LIMIT_BYTES 2

// The calls under way at once.
#define Q_LIMIT_DEPTH 3

// The steps after which `q_next` gives `Q_PENDING`.
#define Q_LIMIT_SLICE 4

// For `q_stat`: the bytes in use, with garbage that has not been collected.
#define Q_STAT_BYTES 0

// The handles that are alive.
#define Q_STAT_HANDLES 1

// The steps of the last call.
#define Q_STAT_STEPS 2

// For the functions on arrays: elements of the type `uint8_t`.
#define Q_ELEM_U8 0

// Elements of the type `int64_t`.
#define Q_ELEM_I64 1

// Elements of the type `double`.
#define Q_ELEM_F64 2

// For `q_hook`: takes each piece of standard output as a string, before the call returns.
#define Q_HOOK_STDOUT 0

// The same, for standard error.
#define Q_HOOK_STDERR 1

// Takes a dialect's name and a module's, such as `shop/rates`, and gives source or `Q_NO_RESULT`.
#define Q_HOOK_IMPORT 2

// For `q_kind`: the handle is not one.
#define Q_KIND_INVALID 0

#define Q_KIND_BOOL 1

// An integer of any size.
#define Q_KIND_INT 2

#define Q_KIND_FLOAT 3

#define Q_KIND_STRING 4

// A vector, a list or a lazy sequence.
#define Q_KIND_SEQUENCE 5

#define Q_KIND_RECORD 6

#define Q_KIND_FUNCTION 7

// An object of the host.
#define Q_KIND_OBJECT 8

#define Q_KIND_OTHER 9

// An engine. It may move between threads, and is used by one at a time.
typedef struct q_engine q_engine;

// How a call ended.
typedef int32_t q_status;

// What went wrong. Lines and columns count from 1, and are 0 if unknown. No text is NULL.
typedef struct q_error {
  q_status status;
  uint32_t line;
  uint32_t column;
  uint32_t end_line;
  uint32_t end_column;
  const char *file;
  // The cause, then any remedy. If no script is at fault, it starts with the function that failed.
  const char *message;
  // A line for each call, innermost first, that starts with `file:line`.
  const char *trace;
} q_error;

// A handle to a value. 0 is never one.
typedef uint64_t q_value;

// Frees a host's data. It runs exactly once: on collection, at `q_free`, or at once if the call
// that was given it fails. It may call only `q_release`.
typedef void (*q_drop)(void *data);

// A host function. It runs in a scope of its own, and may call back into the engine. It returns
// `Q_OK` (if `*out` stays 0, with no value), `Q_NO_RESULT`, or the status of `q_raise` or of a
// call that failed, whose error or jump then carries on in the script. Directly under a task it
// may return `Q_PENDING`, with its request in `*out`. Any other status is misuse.
typedef q_status (*q_fn)(struct q_engine *e, void *data, const q_value *args, size_t n, q_value *out);

#define Q_OK 0

// Q failed, or a name has no value. It is no error.
#define Q_NO_RESULT 1

// A task is waiting.
#define Q_PENDING 2

// Source text could not be read or compiled.
#define Q_ERR_SYNTAX 3

// An error was raised, and no handler took it.
#define Q_ERR_RUNTIME 4

// A value could not be converted for the host.
#define Q_ERR_TYPE 5

// A script lacked a permission.
#define Q_ERR_DENIED 6

#define Q_ERR_STEPS 7

#define Q_ERR_TIME 8

#define Q_ERR_MEMORY 9

#define Q_ERR_DEPTH 10

#define Q_ERR_INTERRUPT 11

// The script asked to end. `q_error_value` is its status.
#define Q_ERR_EXIT 12

// The host broke a rule of this interface.
#define Q_ERR_MISUSE 13

// The engine itself is at fault, and can only be freed.
#define Q_ERR_INTERNAL 14

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The `Q_ABI_VERSION` of the library.
uint32_t q_abi_version(void);

// A new engine, with the permissions that `allow` names. NULL if a flag is unknown, or there is
// no memory.
struct q_engine *q_new(uint32_t allow);

// Frees an engine and all its handles. NULL is fine. It is misuse in a callback.
q_status q_free(struct q_engine *e);

// Sets a limit. 0 is the default: ten million for depth, and none for the others.
q_status q_limit(struct q_engine *e, int32_t which, uint64_t max);

// One of the `Q_STAT_` figures, or 0 after misuse.
uint64_t q_stat(struct q_engine *e, int32_t which);

// Frees all garbage now.
q_status q_collect(struct q_engine *e);

// Makes the current call end with `Q_ERR_INTERRUPT`. Another thread or a signal handler may call
// it. An idle engine ignores it.
void q_interrupt(struct q_engine *e);

// The latest error, which is valid until the next; or NULL if there has been none. `Q_NO_RESULT`
// is not one. For a NULL engine it is an error that says so.
const struct q_error *q_last_error(struct q_engine *e);

// What the script raised in the latest error, or the status that it gave to `exit`; or 0.
q_value q_error_value(struct q_engine *e);

// Sets the last error and gives `Q_ERR_RUNTIME`, for a callback to return.
q_status q_raise(struct q_engine *e, const char *message, size_t len);

// A copy of a handle that is outside all scopes.
q_value q_keep(struct q_engine *e, q_value value);

// Ends a handle. 0 is fine.
q_status q_release(struct q_engine *e, q_value value);

// Opens a scope, to which the handles made from now on belong.
q_status q_scope_open(struct q_engine *e);

// Closes the innermost scope, and ends its handles. A callback can close only those it opened.
q_status q_scope_close(struct q_engine *e);

// A vector of `n` numbers. If `drop` is NULL they are copied. Otherwise they are shared: they must
// not change until `drop` is called on `data`, and do not count toward the memory limit.
q_value q_array(struct q_engine *e,
                int32_t elem,
                const void *items,
                size_t n,
                void *data,
                q_drop drop);

// Copies up to `cap` elements of any sequence to `buf`, as the `Q_ELEM_` type `elem`, and gives
// the number copied in `n`. If one does not fit the type, that is `Q_ERR_TYPE` and nothing is
// written.
q_status q_to_array(struct q_engine *e,
                    q_value seq,
                    int32_t elem,
                    void *buf,
                    size_t cap,
                    size_t *n);

// Points into a vector that is stored as `elem`; any other is `Q_ERR_TYPE`. The pointer is valid
// until the handle dies or a script next runs.
q_status q_borrow_array(struct q_engine *e,
                        q_value value,
                        int32_t elem,
                        const void **out,
                        size_t *n);

// A function that scripts can call with `arity` arguments, or with any number if that is -1.
q_value q_function(struct q_engine *e,
                   const char *name,
                   int32_t arity,
                   q_fn fn,
                   void *data,
                   q_drop drop);

// Has a function take over one of the `Q_HOOK_` tasks, in place of any earlier one.
q_status q_hook(struct q_engine *e, int32_t which, q_value fn);

// Runs source text in a dialect ("q", "scheme", "lisp", "kdb", "equational", "qbal" or "sq"),
// and gives the first result of its last statement. `file` is the name for errors.
q_status q_eval(struct q_engine *e,
                const char *dialect,
                const char *file,
                const char *src,
                size_t len,
                q_value *out);

// Calls a function of any dialect, and gives its first result.
q_status q_call(struct q_engine *e, q_value fn, const q_value *args, size_t n, q_value *out);

// The value of a name at a dialect's top level, or `Q_NO_RESULT`. In Lisp a function comes first.
q_status q_get(struct q_engine *e, const char *dialect, const char *name, q_value *out);

// Sets a host global, which every dialect sees.
q_status q_set(struct q_engine *e, const char *name, q_value value);

// Makes a function of no arguments that runs source text, as `q_eval` would. This runs nothing,
// so it reports only the errors that reading finds. Each statement is translated when it is first
// reached, and later calls reuse the code.
q_status q_compile(struct q_engine *e,
                   const char *dialect,
                   const char *file,
                   const char *src,
                   size_t len,
                   q_value *fn);

// Runs source text as a module, unless this engine has already done so. It gives a record of the
// exports, and one of the functions that are marked `external`. `Q --emit-c` writes calls of it.
q_status q_load(struct q_engine *e,
                const char *dialect,
                const char *file,
                const char *src,
                size_t len,
                q_value *exports,
                q_value *externals);

// A string of a value, as a dialect writes it to be read back.
q_status q_print(struct q_engine *e, const char *dialect, q_value value, q_value *out);

// A record of `n` fields, whose keys must differ.
q_value q_record(struct q_engine *e, const char *const *keys, const q_value *values, size_t n);

// An object of the host, which scripts can hold and pass on. Its `bytes` count toward the memory
// limit.
q_value q_object(struct q_engine *e, const char *type, size_t bytes, void *data, q_drop drop);

// The data of an object that was made with this type. Any other value is `Q_ERR_TYPE`.
q_status q_to_object(struct q_engine *e, q_value value, const char *type, void **data);

// A field of a record or an object, or `Q_NO_RESULT`.
q_status q_field(struct q_engine *e, q_value value, const char *key, q_value *out);

// Sets a field of an object. The collector follows fields, so cycles through them are freed.
q_status q_set_field(struct q_engine *e, q_value object, const char *key, q_value value);

// A task whose results are the elements of a sequence, which may be endless, or the keys of a
// record as strings.
q_value q_iter(struct q_engine *e, q_value seq);

// A task that will call a function. It runs only in `q_next`, and ends when its handles do.
q_value q_start(struct q_engine *e, q_value fn, const q_value *args, size_t n);

// Runs a task to its next result. After the last, or after an error, it gives `Q_NO_RESULT`.
//
// `Q_PENDING` comes from a callback, with its `*out`, and `q_reply` must then answer it; or, with
// 0, after `Q_LIMIT_SLICE` steps, and the task then only needs another `q_next`. To the limits,
// each `q_next` is a call of its own.
q_status q_next(struct q_engine *e, q_value task, q_value *out);

// Answers the callback that a task waits on. `Q_OK` has it return `value`, and `Q_ERR_RUNTIME`
// raise it, or an error with that message if it is a string. `Q_NO_RESULT` ignores `value`.
q_status q_reply(struct q_engine *e, q_value task, q_status outcome, q_value value);

// False for 0, and otherwise true.
q_value q_bool(struct q_engine *e, int truth);

// An integer.
q_value q_int(struct q_engine *e, int64_t n);

// A double.
q_value q_float(struct q_engine *e, double x);

// A string, copied from `len` bytes of UTF-8.
q_value q_string(struct q_engine *e, const char *text, size_t len);

// A vector of `n` values.
q_value q_vector(struct q_engine *e, const q_value *items, size_t n);

// One of the `Q_KIND_` constants.
int32_t q_kind(struct q_engine *e, q_value value);

// A boolean as 1 or 0. `NIL` is 0, but the result of a Q test that holds is 1.
q_status q_to_bool(struct q_engine *e, q_value value, int *out);

// An integer. One that does not fit is `Q_ERR_TYPE`.
q_status q_to_int(struct q_engine *e, q_value value, int64_t *out);

// Any real number, as the nearest double.
q_status q_to_float(struct q_engine *e, q_value value, double *out);

// A string's text, which ends in NUL too, and stays valid while the handle lives.
q_status q_to_string(struct q_engine *e, q_value value, const char **out, size_t *len);

// The number of elements of a string, a vector or a list, or of fields of a record.
q_status q_length(struct q_engine *e, q_value value, size_t *out);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* Q_H */
