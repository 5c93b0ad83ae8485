// The C++17 interface of the Q engine: a header-only layer over q.h.
//
// Invariants: no exception unwinds through the library; every handle that a Value owns is outside
// all scopes; and an engine is freed only when no call into it is under way.
//
// An engine and its values, their destructors included, are for one thread at a time.

#ifndef Q_HPP
#define Q_HPP

#include <q.h>

#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

namespace q {

class Context;
class Engine;
class Iterator;
class Task;
class Value;

namespace detail {
struct Access;
class Budget;
struct Handle;
struct State;
}  // namespace detail

/// Specialise this to pass a type by value. It needs either or both of
/// `static T from(const Value&)` and `static Value to(Context&, const T&)`.
template <class T, class = void>
struct Convert {};

/// Specialise this to pass a type as an opaque object. It needs
/// `static constexpr const char* name`, which C code in the same engine must not use too.
template <class T>
struct Host {};

/// Zero is the default: ten million for depth, and none for the others.
struct Limits {
    std::uint64_t steps = 0;
    std::chrono::milliseconds time{0};
    std::uint64_t bytes = 0;
    std::uint64_t depth = 0;
    /// The steps after which `Task::next` pauses.
    std::uint64_t slice = 0;
};

/// Elements inside the engine, valid until their Value dies or a script next runs.
template <class T>
class View {
public:
    const T* data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    const T& operator[](std::size_t index) const noexcept { return data_[index]; }
    const T* begin() const noexcept { return data_; }
    const T* end() const noexcept { return data_ + size_; }

private:
    friend Value;
    View(const T* data, std::size_t size) noexcept : data_(data), size_(size) {}
    const T* data_;
    std::size_t size_;
};

/// A script's value, or no result. Copies share one handle. It may outlive its engine, and then
/// throws `Q_ERR_MISUSE` when used.
class Value {
public:
    /// No result: Q's failure, or a missing global or field.
    Value() noexcept = default;

    bool has_value() const noexcept { return handle_ != nullptr; }
    /// One of the `Q_KIND_` constants. That of no result is `Q_KIND_INVALID`.
    std::int32_t kind() const;
    /// Converts, or throws `Q_ERR_TYPE`. `T` may be a reference to a host type.
    template <class T>
    T as() const;
    /// The elements of a vector that is stored as `uint8_t`, `int64_t` or `double`.
    template <class T>
    View<T> view() const;
    /// The readable form in a dialect.
    std::string print(const std::string& dialect = "q") const;
    std::size_t size() const;

    /// Calls a function, and gives its first result.
    template <class... Args>
    Value operator()(Args&&... args) const;
    /// Calls a function with as many arguments as there are in `args`.
    Value apply(const std::vector<Value>& args) const;
    /// A call that has yet to run, and gives all its results.
    template <class... Args>
    Task results(Args&&... args) const;

    /// A field of a record or a host object, or no result.
    Value operator[](const std::string& key) const;
    /// Sets a field of a host object. The collector traces these, unlike Values in C++ members.
    template <class T>
    void set_field(const std::string& key, T&& value) const;

    /// Iterates lazily over the elements of a sequence, or the keys of a record.
    Iterator begin() const;
    Iterator end() const;

    /// The handle for q.h, which stays this Value's; or 0 for no result.
    q_value raw() const noexcept;

private:
    friend detail::Access;
    std::shared_ptr<const detail::Handle> handle_;
    /// Why there is no result, if that is known.
    std::shared_ptr<const std::string> absence_;
};

/// As a host function's only parameter, after any `Context&`, takes any number of arguments.
struct Arguments : std::vector<Value> {};

/// As a host function's result, suspends the task and hands `request` to its owner.
struct Pending {
    Value request;
};

/// A failed call. `what()` is the message with its place.
class Error : public std::runtime_error {
public:
    Error(q_status status, const std::string& message)
        : Error(q_error{status, 0, 0, 0, 0, "", message.c_str(), ""}) {}

    q_status status;
    std::string message;
    /// The place. Lines and columns count from 1, and are 0 if unknown.
    std::string file;
    std::uint32_t line, column, end_line, end_column;
    /// A line for each call, innermost first.
    std::string trace;
    /// What the script raised or gave to `exit`, or no result.
    Value value;

private:
    friend detail::Access;

    explicit Error(const q_error& error)
        : std::runtime_error(describe(error)),
          status(error.status),
          message(error.message),
          file(error.file),
          line(error.line),
          column(error.column),
          end_line(error.end_line),
          end_column(error.end_column),
          trace(error.trace) {}

    static std::string describe(const q_error& error) {
        if (error.line == 0) return error.message;
        return std::string(error.file) + ":" + std::to_string(error.line) + ":" +
               std::to_string(error.column) + ": " + error.message;
    }

    /// Tells the engine's latest failure from any other.
    std::shared_ptr<const char> identity_;
};

/// An input iterator over a task's results. It ignores `Limits::slice`.
class Iterator {
public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Value;
    using difference_type = std::ptrdiff_t;
    using pointer = const Value*;
    using reference = const Value&;

    Iterator() noexcept = default;
    reference operator*() const noexcept { return current_; }
    pointer operator->() const noexcept { return &current_; }
    Iterator& operator++();
    Iterator operator++(int) {
        Iterator before = *this;
        ++*this;
        return before;
    }
    bool operator==(const Iterator& other) const noexcept {
        return current_.raw() == other.current_.raw();
    }
    bool operator!=(const Iterator& other) const noexcept { return !(*this == other); }

private:
    friend Task;
    friend Value;
    explicit Iterator(Value task) : task_(std::move(task)) { ++*this; }
    Value task_, current_;
};

/// A call that runs only when asked. Destroying its last copy cancels it.
class Task {
public:
    /// `Q_OK` and a result; `Q_NO_RESULT` at the end; or `Q_PENDING`, with a host function's
    /// request or, at the end of a slice, with no value.
    struct Step {
        q_status status;
        Value value;
    };

    Step next();
    /// Gives the waiting host function its result.
    template <class T>
    void reply(T&& value);
    /// Makes the waiting host function raise `value`.
    template <class T>
    void raise(T&& value);

    Iterator begin() const { return Iterator(task_); }
    Iterator end() const { return {}; }

private:
    friend Iterator;
    friend Value;
    explicit Task(Value task) : task_(std::move(task)) {}
    void answer(q_status status, const Value& value);
    Value task_;
};

/// Stops the engine's current call from any thread, and may outlive the engine. It takes a lock, so
/// a signal handler must call `q_interrupt` instead.
class Interrupter {
public:
    void operator()() const;

private:
    friend Context;
    explicit Interrupter(std::shared_ptr<detail::State> state) : state_(std::move(state)) {}
    std::shared_ptr<detail::State> state_;
};

/// The use of an engine, without its ownership. A host function may take `Context&` first.
class Context {
public:
    Context(const Context&) = default;

    /// Runs source in "q", "scheme", "lisp", "kdb", "equational", "qbal" or "sq". `file` is its
    /// name in errors.
    Value eval(const std::string& dialect, std::string_view source, const std::string& file = {});
    /// A function of no arguments that runs the source.
    Value compile(const std::string& dialect, std::string_view source,
                  const std::string& file = {});
    Value get(const std::string& dialect, const std::string& name);
    template <class T>
    void set(const std::string& name, T&& value);
    /// Sets a global to a host function, whose signature gives its arity and conversions.
    template <class F>
    void def(const std::string& name, F code);

    /// Converts to a script's value.
    template <class T>
    Value make(T&& value);
    template <class F>
    Value function(const std::string& name, F code);
    Value record(const std::vector<std::pair<std::string, Value>>& fields);
    /// A host object, of which `bytes` count toward the limit.
    template <class T>
    Value object(std::shared_ptr<T> instance, std::size_t bytes = sizeof(T));
    /// A read-only vector over `uint8_t`, `int64_t` or `double` elements that `owner` keeps alive.
    /// They must not change until the engine lets go of it.
    template <class T>
    Value share(const T* data, std::size_t size, std::shared_ptr<const void> owner);
    /// The same, over a contiguous container.
    template <class Container>
    Value share(std::shared_ptr<Container> elements);

    /// The source of a module, given the dialect and its name.
    using Resolver =
        std::function<std::optional<std::string>(const std::string&, const std::string&)>;
    void on_stdout(std::function<void(const std::string&)> write);
    void on_stderr(std::function<void(const std::string&)> write);
    void on_import(Resolver resolve);

    Limits limits() const;
    void set_limits(const Limits& limits);
    /// One of the `Q_STAT_` figures.
    std::uint64_t stat(std::int32_t which) const;
    void collect();
    Interrupter interrupter() const { return Interrupter(state_); }
    /// Stops the current call, from any thread.
    void interrupt() const { interrupter()(); }

    /// The engine for q.h, or null if it is gone.
    q_engine* raw() const noexcept;

private:
    friend detail::Access;
    friend Engine;
    explicit Context(std::shared_ptr<detail::State> state) noexcept : state_(std::move(state)) {}
    Context& operator=(const Context&) = default;
    Value read(decltype(&q_eval) reader, const std::string& dialect, std::string_view source,
               const std::string& file);
    template <class F>
    void hook(std::int32_t which, const std::string& name, F code);
    std::shared_ptr<detail::State> state_;
};

/// Owns an engine. If it is destroyed in a callback, the engine goes when the outermost call ends.
class Engine : public Context {
public:
    /// `allow` is a union of `Q_ALLOW_` flags.
    explicit Engine(std::uint32_t allow = 0, const Limits& limits = {});
    Engine(Engine&& other) noexcept : Context(std::move(other.state_)) {}
    Engine& operator=(Engine&& other) noexcept {
        Engine taken(std::move(other));
        state_.swap(taken.state_);
        return *this;
    }
    ~Engine();
};

// The interface ends here.

namespace detail {

/// What an engine shares with its values, and what is left of it when it has gone.
struct State : std::enable_shared_from_this<State> {
    q_engine* engine = nullptr;
    /// Keeps an interrupt from meeting `q_free`.
    std::mutex freeing;
    bool owned = true;
    std::size_t calls = 0;
    Limits limits;
    /// The latest failure of the running callback, which is the only one that it can pass on.
    std::shared_ptr<const char> failure;
    Budget* budget = nullptr;
    /// The latest callback's result. The library reads it after the callback has returned, so it
    /// is released only at the next chance.
    q_value returned = 0;

    State() = default;
    State(const State&) = delete;
    ~State() { q_free(engine); }

    void release_returned() noexcept {
        if (returned) q_release(engine, std::exchange(returned, 0));
    }

    void free_if_unused() noexcept {
        if (owned || calls > 0) return;
        std::unique_lock<std::mutex> lock(freeing);
        q_engine* doomed = std::exchange(engine, nullptr);
        lock.unlock();
        q_free(doomed);
    }
};

struct Handle {
    std::shared_ptr<State> state;
    q_value raw = 0;

    explicit Handle(std::shared_ptr<State> owner) noexcept : state(std::move(owner)) {}
    Handle(const Handle&) = delete;
    ~Handle() {
        if (state->engine) q_release(state->engine, raw);
    }
};

/// The private parts that the rest of this namespace needs.
struct Access {
    static const std::shared_ptr<State>& state(const Context& cx) { return cx.state_; }
    static const std::shared_ptr<State>& state(const Value& value) {
        if (!value.handle_) throw absent(Q_NO_RESULT, value);
        return value.handle_->state;
    }
    static Value no_result(std::string why) {
        Value made;
        made.absence_ = std::make_shared<std::string>(std::move(why));
        return made;
    }
    static Error absent(q_status status, const Value& value) {
        std::string why = value.absence_ ? *value.absence_ : "there was no result";
        return {status, "a value is needed, but " + why + "; has_value() tests for that"};
    }
    static Context context(std::shared_ptr<State> state) { return Context(std::move(state)); }
    static Value value(std::shared_ptr<const Handle> handle) {
        Value made;
        made.handle_ = std::move(handle);
        return made;
    }
    static Error latest_error(State& state, const q_error& details) {
        Error error(details);
        error.identity_ = state.failure = std::make_shared<char>();
        return error;
    }
    static bool is_latest(const State& state, const Error& error) {
        return error.identity_ && error.identity_ == state.failure;
    }
};

/// Keeps an engine alive for some calls of q.h, and turns their outcomes into C++.
class Use {
public:
    template <class Owner>
    explicit Use(const Owner& owner) : state_(Access::state(owner)) {
        if (!state_) throw Error(Q_ERR_MISUSE, "this q::Engine has been moved from");
        if (!state_->engine) {
            throw Error(Q_ERR_MISUSE, "the q::Engine has been destroyed, so its values are dead");
        }
        ++state_->calls;
        state_->release_returned();
    }
    Use(const Use&) = delete;
    ~Use() {
        state_->release_returned();
        --state_->calls;
        state_->free_if_unused();
    }

    operator q_engine*() const noexcept { return state_->engine; }
    State& state() const noexcept { return *state_; }
    Context context() const { return Access::context(state_); }

    void check(q_status status) const {
        if (status != Q_OK) fail(status);
    }

    /// Whether a call worked, where failing is an answer too.
    bool probe(q_status status) const {
        if (status == Q_ERR_TYPE) {
            state_->failure = nullptr;
            return false;
        }
        check(status);
        return true;
    }

    /// A Value for a handle that stays its owner's.
    Value copy(q_value borrowed) const {
        auto handle = std::make_shared<Handle>(state_);
        handle->raw = q_keep(*this, borrowed);
        if (!handle->raw) fail(Q_ERR_INTERNAL);
        return Access::value(std::move(handle));
    }

    /// A Value for a new handle, which may belong to a callback's scope; 0 is a failure.
    Value adopt(q_value fresh) const {
        if (!fresh) fail(Q_ERR_INTERNAL);
        Handle scoped(state_);
        scoped.raw = fresh;
        return copy(fresh);
    }

    /// The outcome of a call that may give no result.
    Value result(q_status status, q_value fresh) const {
        if (status == Q_NO_RESULT) return {};
        check(status);
        return fresh ? adopt(fresh) : Value();
    }

    q_value handle(const Value& value) const {
        if (!value.has_value()) throw Access::absent(Q_ERR_TYPE, value);
        if (Access::state(value) != state_) {
            throw Error(Q_ERR_MISUSE, "the value belongs to another engine: copy it with as<T>()");
        }
        return value.raw();
    }

    std::vector<q_value> handles(const std::vector<Value>& values) const {
        std::vector<q_value> all;
        all.reserve(values.size());
        for (const Value& value : values) all.push_back(handle(value));
        return all;
    }

private:
    [[noreturn]] void fail(q_status status) const {
        if (status == Q_NO_RESULT) throw Error(status, "there was no result");
        const q_error* details = q_last_error(*this);
        if (!details) throw Error(status, "the engine failed without saying why");
        Error error = Access::latest_error(*state_, *details);
        Handle raised(state_);
        raised.raw = q_error_value(*this);
        if (raised.raw) error.value = copy(raised.raw);
        throw error;
    }

    std::shared_ptr<State> state_;
};

/// Holds the copying of one value to the engine's limits. A script can cheaply make a value that
/// is endless, or that shares its parts so often that a copy would be vast.
class Budget {
public:
    explicit Budget(const Value& value) : use_(value), outer_(use_.state().budget) {
        if (!outer_) use_.state().budget = this;
    }
    ~Budget() { use_.state().budget = outer_; }

    void charge(std::uint64_t steps, std::uint64_t bytes) {
        if (outer_) return outer_->charge(steps, bytes);
        const Limits& limits = use_.state().limits;
        steps_ += steps;
        bytes_ += bytes;
        if (limits.steps && steps_ > limits.steps) exceed(Q_ERR_STEPS, "step");
        if (limits.bytes && bytes_ > limits.bytes) exceed(Q_ERR_MEMORY, "byte");
        if (limits.time.count() && elapsed() > limits.time) exceed(Q_ERR_TIME, "time");
    }

private:
    using Clock = std::chrono::steady_clock;

    std::chrono::milliseconds elapsed() const {
        return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - start_);
    }
    [[noreturn]] static void exceed(q_status status, const std::string& limit) {
        throw Error(status, "a copy of the value would exceed the " + limit + " limit");
    }

    Use use_;
    Budget* outer_;
    std::uint64_t steps_ = 0, bytes_ = 0;
    Clock::time_point start_ = Clock::now();
};

inline const char* c_name(const std::string& name) {
    if (name.find('\0') != std::string::npos) throw Error(Q_ERR_MISUSE, "a name cannot hold NUL");
    return name.c_str();
}

[[noreturn]] inline void mismatch(const std::string& wanted, const Value& found) {
    // By `Q_KIND_`. To print the value itself could take any time.
    static constexpr const char* kinds[] = {"no result", "a boolean",  "an integer",
                                            "a float",   "a string",   "a sequence",
                                            "a record",  "a function", "a host object"};
    if (!found.has_value()) throw Access::absent(Q_ERR_TYPE, found);
    auto kind = static_cast<std::size_t>(found.kind());
    const char* got = kind < std::size(kinds) ? kinds[kind] : "another kind of value";
    throw Error(Q_ERR_TYPE, "Value::as: expected " + wanted + ", but got " + got);
}

/// Whether this is false or `NIL`, with which Scheme and Lisp say that there is nothing.
inline bool is_false(const Value& value) {
    Use use(value);
    int truth = 1;
    return use.probe(q_to_bool(use, value.raw(), &truth)) && truth == 0;
}

template <class T>
void drop(void* data) noexcept {
    delete static_cast<T*>(data);
}

/// The `Q_ELEM_` constant of a type, or -1.
template <class T>
inline constexpr std::int32_t element = std::is_same_v<T, std::uint8_t>   ? Q_ELEM_U8
                                        : std::is_same_v<T, std::int64_t> ? Q_ELEM_I64
                                        : std::is_same_v<T, double>       ? Q_ELEM_F64
                                                                          : -1;

template <class T, class = void>
inline constexpr bool is_host = false;
template <class T>
inline constexpr bool is_host<T, std::void_t<decltype(Host<T>::name)>> = true;

template <class F, class = void>
inline constexpr bool has_signature = false;
template <class F>
inline constexpr bool has_signature<F, std::void_t<decltype(std::function(std::declval<F>()))>> =
    true;

template <class T, class = void>
inline constexpr bool has_from = false;
template <class T>
inline constexpr bool
    has_from<T, std::void_t<decltype(Convert<T>::from(std::declval<const Value&>()))>> = true;

template <class T, class = void>
inline constexpr bool has_to = false;
template <class T>
inline constexpr bool has_to<T, std::void_t<decltype(Convert<std::decay_t<T>>::to(
                                    std::declval<Context&>(), std::declval<T&>()))>> = true;

/// Stands for the result of a function whose `static_assert` has failed, so that no errors follow.
template <class T>
T refused();

/// The data of a host object.
struct Object {
    const std::type_info* type;
    std::shared_ptr<void> instance;
};

/// A host object is passed by reference, and anything else as a copy.
template <class T>
using Parameter = std::conditional_t<is_host<std::decay_t<T>>, std::decay_t<T>&, std::decay_t<T>>;

template <class R, class... Params>
struct Invoker {
    static constexpr std::int32_t arity = sizeof...(Params);

    template <class F>
    static R call(F&& code, Context&, const std::vector<Value>& args) {
        return spread(code, args, std::index_sequence_for<Params...>());
    }

    template <class F, std::size_t... I>
    static R spread(F& code, [[maybe_unused]] const std::vector<Value>& args,
                    std::index_sequence<I...>) {
        constexpr bool fits = (std::is_convertible_v<Parameter<Params>, Params> && ...);
        static_assert(fits,
                      "a host function takes each argument by value or const reference; only a "
                      "q::Host type, or q::Context first, may be a plain reference");
        if constexpr (fits) {
            // Braces convert the arguments from left to right.
            return std::apply(code, std::tuple<Parameter<Params>...>{
                                        args[I].template as<Parameter<Params>>()...});
        } else {
            return refused<R>();
        }
    }
};

template <class R>
struct Invoker<R, Arguments> {
    static constexpr std::int32_t arity = -1;

    template <class F>
    static R call(F&& code, Context&, const std::vector<Value>& args) {
        return code(Arguments{args});
    }
};

template <class R>
struct Invoker<R, const Arguments&> : Invoker<R, Arguments> {};

template <class R, class... Params>
struct Invoker<R, Context&, Params...> {
    static constexpr std::int32_t arity = Invoker<R, Params...>::arity;

    template <class F>
    static R call(F&& code, Context& cx, const std::vector<Value>& args) {
        auto bound = [&](auto&&... rest) -> R {
            return code(cx, std::forward<decltype(rest)>(rest)...);
        };
        return Invoker<R, Params...>::call(bound, cx, args);
    }
};

template <class R, class... Params>
Invoker<R, Params...> invoker_of(const std::function<R(Params...)>&);

/// Turns a host function's result into a status and a value.
template <class T>
Task::Step outcome(Context& cx, T&& result) {
    Value value = cx.make(std::forward<T>(result));
    return {value.has_value() ? Q_OK : Q_NO_RESULT, value};
}
inline Task::Step outcome(Context&, Pending pending) { return {Q_PENDING, pending.request}; }
template <class T>
Task::Step outcome(Context& cx, std::variant<T, Pending> either) {
    return std::visit([&](auto& chosen) { return outcome(cx, std::move(chosen)); }, either);
}

/// Raises an error in the script, even if its message is not UTF-8.
inline q_status raise(q_engine* engine, std::string_view message) noexcept {
    if (q_raise(engine, message.data(), message.size()) == Q_ERR_RUNTIME) return Q_ERR_RUNTIME;
    constexpr std::string_view fallback = "a C++ exception, whose message is not UTF-8";
    return q_raise(engine, fallback.data(), fallback.size());
}

/// The same, for a message about the host function `name`.
inline q_status raise(q_engine* engine, const std::string& name, const char* link,
                      const char* text) noexcept {
    try {
        return raise(engine, name + link + text);
    } catch (const std::bad_alloc&) {
        return raise(engine, text);
    }
}

/// The data of a host function. The engine that owns it keeps `state` alive.
template <class F>
struct Callback {
    using Signature = decltype(invoker_of(std::function(std::declval<F>())));
    State* state;
    std::string name;
    F code;

    static q_status enter(q_engine* engine, void* data, const q_value* args, std::size_t n,
                          q_value* out) noexcept {
        auto& self = *static_cast<Callback*>(data);
        State& shared = *self.state;
        auto outer_failure = std::exchange(shared.failure, nullptr);
        q_status status;
        try {
            Task::Step step = self.run(args, n);
            if (step.value.has_value()) *out = q_keep(engine, step.value.raw());
            status = step.status;
        } catch (const Error& error) {
            bool carries_on = error.status == Q_NO_RESULT || Access::is_latest(shared, error);
            status = carries_on ? error.status : raise(engine, self.name, ": ", error.what());
        } catch (const std::exception& error) {
            status = raise(engine, error.what());
        } catch (...) {
            status = raise(engine, self.name, " threw ", "something that is not a std::exception");
        }
        shared.failure = std::move(outer_failure);
        shared.release_returned();
        shared.returned = *out;
        return status;
    }

    Task::Step run(const q_value* args, std::size_t n) {
        Context cx = Access::context(state->shared_from_this());
        Use use(cx);
        std::vector<Value> values;
        values.reserve(n);
        for (std::size_t i = 0; i < n; ++i) values.push_back(use.copy(args[i]));
        if constexpr (std::is_void_v<decltype(Signature::call(code, cx, values))>) {
            Signature::call(code, cx, values);
            return {Q_OK, {}};
        } else {
            Task::Step step = outcome(cx, Signature::call(code, cx, values));
            if (step.value.has_value()) use.handle(step.value);
            return step;
        }
    }
};

template <class Map>
struct ConvertMap {
    static Map from(const Value& record) {
        if (record.kind() != Q_KIND_RECORD) mismatch("a record", record);
        Budget budget(record);
        Map map;
        for (const Value& key : record) {
            auto name = key.as<typename Map::key_type>();
            budget.charge(1, sizeof(typename Map::value_type));
            map.emplace(name, record[name].template as<typename Map::mapped_type>());
        }
        return map;
    }
    static Value to(Context& cx, const Map& map) {
        std::vector<std::pair<std::string, Value>> fields;
        for (const auto& [key, value] : map) fields.emplace_back(key, cx.make(value));
        return cx.record(fields);
    }
};

}  // namespace detail

// Conversions.

template <>
struct Convert<Value> {
    static Value from(const Value& value) { return value; }
    static Value to(Context&, const Value& value) { return value; }
};

template <>
struct Convert<bool> {
    static bool from(const Value& value) {
        if (!value.has_value()) return false;
        detail::Use use(value);
        int truth = 0;
        use.check(q_to_bool(use, value.raw(), &truth));
        return truth != 0;
    }
    static Value to(Context& cx, bool truth) {
        detail::Use use(cx);
        return use.adopt(q_bool(use, truth));
    }
};

template <class T>
struct Convert<T, std::enable_if_t<std::is_integral_v<T> && (sizeof(T) <= sizeof(std::int64_t))>> {
    static T from(const Value& value) {
        detail::Use use(value);
        std::int64_t n = 0;
        use.check(q_to_int(use, value.raw(), &n));
        if (static_cast<std::int64_t>(static_cast<T>(n)) != n || (std::is_unsigned_v<T> && n < 0)) {
            throw Error(Q_ERR_TYPE, "Value::as: " + std::to_string(n) +
                                        " is not in the range from " +
                                        std::to_string(std::numeric_limits<T>::min()) + " to " +
                                        std::to_string(std::numeric_limits<T>::max()));
        }
        return static_cast<T>(n);
    }
    static Value to(Context& cx, T n) {
        detail::Use use(cx);
        auto wide = static_cast<std::int64_t>(n);
        if (std::is_unsigned_v<T> && wide < 0) {
            throw Error(Q_ERR_TYPE, std::to_string(n) + " does not fit in int64_t");
        }
        return use.adopt(q_int(use, wide));
    }
};

template <class T>
struct Convert<T, std::enable_if_t<std::is_same_v<T, float> || std::is_same_v<T, double>>> {
    static T from(const Value& value) {
        detail::Use use(value);
        double x = 0;
        use.check(q_to_float(use, value.raw(), &x));
        if (std::isfinite(x) && std::abs(x) > static_cast<double>(std::numeric_limits<T>::max())) {
            throw Error(Q_ERR_TYPE, "Value::as: the number is too large for a float");
        }
        return static_cast<T>(x);
    }
    static Value to(Context& cx, T x) {
        detail::Use use(cx);
        return use.adopt(q_float(use, static_cast<double>(x)));
    }
};

template <>
struct Convert<std::string_view> {
    static Value to(Context& cx, std::string_view text) {
        detail::Use use(cx);
        return use.adopt(q_string(use, text.data(), text.size()));
    }
};

template <>
struct Convert<std::string> : Convert<std::string_view> {
    static std::string from(const Value& value) {
        detail::Use use(value);
        const char* text = nullptr;
        std::size_t size = 0;
        use.check(q_to_string(use, value.raw(), &text, &size));
        if (use.state().budget) use.state().budget->charge(0, size);
        return {text, size};
    }
};

template <>
struct Convert<const char*> {
    static Value to(Context& cx, const char* text) {
        if (!text) throw Error(Q_ERR_MISUSE, "a string cannot be null");
        return Convert<std::string_view>::to(cx, text);
    }
};

template <>
struct Convert<char*> : Convert<const char*> {};

template <class T>
struct Convert<std::optional<T>> {
    static std::optional<T> from(const Value& value) {
        if (!value.has_value()) return std::nullopt;
        try {
            return value.as<T>();
        } catch (const Error& error) {
            if (error.status != Q_ERR_TYPE || !detail::is_false(value)) throw;
            return std::nullopt;
        }
    }
    static Value to(Context& cx, const std::optional<T>& maybe) {
        return maybe ? cx.make(*maybe) : Value();
    }
};

template <class T>
struct Convert<std::vector<T>> {
    static std::vector<T> from(const Value& sequence) {
        detail::Use use(sequence);
        std::int32_t kind = sequence.kind();
        if (kind != Q_KIND_SEQUENCE && kind != Q_KIND_STRING) {
            detail::mismatch("a sequence", sequence);
        }
        detail::Budget budget(sequence);
        if constexpr (detail::element<T> >= 0) {
            const void* data = nullptr;
            std::size_t size = 0;
            if (use.probe(q_borrow_array(use, sequence.raw(), detail::element<T>, &data, &size))) {
                budget.charge(size, size * sizeof(T));
                return std::vector<T>(static_cast<const T*>(data),
                                      static_cast<const T*>(data) + size);
            }
        }
        std::vector<T> items;
        for (const Value& item : sequence) {
            budget.charge(1, sizeof(T));
            items.push_back(item.as<T>());
        }
        return items;
    }
    static Value to(Context& cx, const std::vector<T>& items) {
        detail::Use use(cx);
        if constexpr (detail::element<T> >= 0) {
            return use.adopt(
                q_array(use, detail::element<T>, items.data(), items.size(), nullptr, nullptr));
        } else {
            std::vector<Value> values;
            values.reserve(items.size());
            for (const auto& item : items) values.push_back(cx.make(item));
            return use.adopt(q_vector(use, use.handles(values).data(), values.size()));
        }
    }
};

template <class T>
struct Convert<std::map<std::string, T>> : detail::ConvertMap<std::map<std::string, T>> {};

template <class T>
struct Convert<std::unordered_map<std::string, T>>
    : detail::ConvertMap<std::unordered_map<std::string, T>> {};

template <class R, class... Params>
struct Convert<std::function<R(Params...)>> {
    static std::function<R(Params...)> from(const Value& function) {
        if (function.kind() != Q_KIND_FUNCTION) detail::mismatch("a function", function);
        return [function](Params... args) -> R {
            [[maybe_unused]] Value result = function(std::forward<Params>(args)...);
            if constexpr (!std::is_void_v<R>) return result.as<R>();
        };
    }
};

template <class T>
struct Convert<std::shared_ptr<T>, std::enable_if_t<detail::is_host<T>>> {
    static std::shared_ptr<T> from(const Value& value) {
        detail::Use use(value);
        void* data = nullptr;
        use.check(q_to_object(use, value.raw(), Host<T>::name, &data));
        const auto& object = *static_cast<detail::Object*>(data);
        if (*object.type != typeid(T)) {
            throw Error(Q_ERR_TYPE, std::string("two C++ types have the q::Host name ") +
                                        Host<T>::name + ": give each its own");
        }
        return std::static_pointer_cast<T>(object.instance);
    }
    static Value to(Context& cx, const std::shared_ptr<T>& instance) { return cx.object(instance); }
};

// Value.

inline q_value Value::raw() const noexcept { return handle_ ? handle_->raw : 0; }

inline std::int32_t Value::kind() const {
    return has_value() ? q_kind(detail::Use(*this), raw()) : Q_KIND_INVALID;
}

template <class T>
T Value::as() const {
    using Plain = std::decay_t<T>;
    if constexpr (detail::is_host<Plain>) {
        return *as<std::shared_ptr<Plain>>();
    } else if constexpr (detail::has_from<Plain> && !std::is_reference_v<T>) {
        return Convert<Plain>::from(*this);
    } else {
        static_assert(!detail::has_from<Plain>, "only a q::Host type can be had by reference");
        static_assert(detail::has_from<Plain>,
                      "a script's value cannot be converted to this type: for text ask for "
                      "std::string, and for a type of your own specialise q::Convert or q::Host");
        return detail::refused<T>();
    }
}

template <class T>
View<T> Value::view() const {
    static_assert(detail::element<T> >= 0,
                  "view takes uint8_t, int64_t or double: as<std::vector<T>>() copies others");
    detail::Use use(*this);
    const void* data = nullptr;
    std::size_t count = 0;
    use.check(q_borrow_array(use, raw(), detail::element<T>, &data, &count));
    return {static_cast<const T*>(data), count};
}

inline std::string Value::print(const std::string& dialect) const {
    detail::Use use(*this);
    q_value text = 0;
    use.check(q_print(use, detail::c_name(dialect), raw(), &text));
    return use.adopt(text).as<std::string>();
}

inline std::size_t Value::size() const {
    detail::Use use(*this);
    std::size_t length = 0;
    use.check(q_length(use, raw(), &length));
    return length;
}

template <class... Args>
Value Value::operator()(Args&&... args) const {
    [[maybe_unused]] Context cx = detail::Use(*this).context();
    return apply({cx.make(std::forward<Args>(args))...});
}

inline Value Value::apply(const std::vector<Value>& args) const {
    detail::Use use(*this);
    q_value out = 0;
    q_status status = q_call(use, raw(), use.handles(args).data(), args.size(), &out);
    return use.result(status, out);
}

template <class... Args>
Task Value::results(Args&&... args) const {
    detail::Use use(*this);
    [[maybe_unused]] Context cx = use.context();
    std::vector<Value> values{cx.make(std::forward<Args>(args))...};
    return Task(use.adopt(q_start(use, raw(), use.handles(values).data(), values.size())));
}

inline Value Value::operator[](const std::string& key) const {
    detail::Use use(*this);
    q_value out = 0;
    q_status status = q_field(use, raw(), detail::c_name(key), &out);
    if (status == Q_NO_RESULT) return detail::Access::no_result("there is no field " + key);
    return use.result(status, out);
}

template <class T>
void Value::set_field(const std::string& key, T&& value) const {
    detail::Use use(*this);
    Value field = use.context().make(std::forward<T>(value));
    use.check(q_set_field(use, raw(), detail::c_name(key), use.handle(field)));
}

inline Iterator Value::begin() const {
    detail::Use use(*this);
    return Iterator(use.adopt(q_iter(use, raw())));
}

inline Iterator Value::end() const { return {}; }

// Tasks.

inline Task::Step Task::next() {
    detail::Use use(task_);
    q_value out = 0;
    q_status status = q_next(use, task_.raw(), &out);
    return {status, use.result(status == Q_PENDING ? Q_OK : status, out)};
}

template <class T>
void Task::reply(T&& value) {
    answer(Q_OK, detail::Use(task_).context().make(std::forward<T>(value)));
}

template <class T>
void Task::raise(T&& value) {
    answer(Q_ERR_RUNTIME, detail::Use(task_).context().make(std::forward<T>(value)));
}

inline void Task::answer(q_status status, const Value& value) {
    detail::Use use(task_);
    use.check(q_reply(use, task_.raw(), status, use.handle(value)));
}

inline Iterator& Iterator::operator++() {
    // Each slice would have limits of its own, so resuming after slices could go on for ever.
    struct Unsliced {
        detail::Use use;
        void set(std::uint64_t slice) const {
            if (use.state().limits.slice) q_limit(use, Q_LIMIT_SLICE, slice);
        }
        ~Unsliced() { set(use.state().limits.slice); }
    } unsliced{detail::Use(task_)};
    unsliced.set(0);
    current_ = {};
    Task::Step step = Task(task_).next();
    if (step.status == Q_PENDING) {
        throw Error(Q_ERR_MISUSE, "a host function is pending, so use Task::next and Task::reply");
    }
    current_ = std::move(step.value);
    return *this;
}

// Context and Engine.

inline void Interrupter::operator()() const {
    if (!state_) return;
    std::lock_guard<std::mutex> lock(state_->freeing);
    if (state_->engine) q_interrupt(state_->engine);
}

inline q_engine* Context::raw() const noexcept { return state_ ? state_->engine : nullptr; }

inline Value Context::read(decltype(&q_eval) reader, const std::string& dialect,
                           std::string_view source, const std::string& file) {
    detail::Use use(*this);
    const char* name = file.empty() ? nullptr : detail::c_name(file);
    q_value out = 0;
    q_status status =
        reader(use, detail::c_name(dialect), name, source.data(), source.size(), &out);
    return use.result(status, out);
}

inline Value Context::eval(const std::string& dialect, std::string_view source,
                           const std::string& file) {
    return read(q_eval, dialect, source, file);
}

inline Value Context::compile(const std::string& dialect, std::string_view source,
                              const std::string& file) {
    return read(q_compile, dialect, source, file);
}

inline Value Context::get(const std::string& dialect, const std::string& name) {
    detail::Use use(*this);
    q_value out = 0;
    q_status status = q_get(use, detail::c_name(dialect), detail::c_name(name), &out);
    if (status == Q_NO_RESULT) {
        return detail::Access::no_result("the dialect " + dialect + " has no global " + name);
    }
    return use.result(status, out);
}

template <class T>
void Context::set(const std::string& name, T&& value) {
    detail::Use use(*this);
    use.check(q_set(use, detail::c_name(name), use.handle(make(std::forward<T>(value)))));
}

template <class F>
void Context::def(const std::string& name, F code) {
    set(name, function(name, std::move(code)));
}

template <class T>
Value Context::make(T&& value) {
    using Plain = std::decay_t<T>;
    if constexpr (detail::is_host<Plain>) {
        return object(std::make_shared<Plain>(std::forward<T>(value)));
    } else if constexpr (detail::has_signature<Plain>) {
        return function("host function", std::forward<T>(value));
    } else if constexpr (detail::has_to<T>) {
        return Convert<Plain>::to(*this, value);
    } else {
        static_assert(detail::has_to<T>,
                      "this type cannot be passed to a script: specialise q::Convert or q::Host "
                      "for it, pass no raw pointer, and give a lambda no auto parameter");
        return {};
    }
}

template <class F>
Value Context::function(const std::string& name, F code) {
    static_assert(detail::has_signature<F>,
                  "a host function must be a function or lambda with one signature and no auto "
                  "parameter: wrap a member function in a lambda, and use set for a value");
    if constexpr (detail::has_signature<F>) {
        using Data = detail::Callback<F>;
        detail::Use use(*this);
        const char* text = detail::c_name(name);
        auto* data = new Data{&use.state(), name, std::move(code)};
        return use.adopt(
            q_function(use, text, Data::Signature::arity, Data::enter, data, detail::drop<Data>));
    } else {
        return {};
    }
}

inline Value Context::record(const std::vector<std::pair<std::string, Value>>& fields) {
    detail::Use use(*this);
    std::vector<const char*> keys;
    std::vector<q_value> values;
    for (const auto& [key, value] : fields) {
        if (!value.has_value()) continue;
        keys.push_back(detail::c_name(key));
        values.push_back(use.handle(value));
    }
    return use.adopt(q_record(use, keys.data(), values.data(), keys.size()));
}

template <class T>
Value Context::object(std::shared_ptr<T> instance, std::size_t bytes) {
    static_assert(detail::is_host<T>, "to pass this type as an object, specialise q::Host for it");
    if constexpr (detail::is_host<T>) {
        detail::Use use(*this);
        if (!instance) throw Error(Q_ERR_MISUSE, "a host object cannot be a null shared_ptr");
        auto* data = new detail::Object{&typeid(T), std::move(instance)};
        return use.adopt(q_object(use, Host<T>::name, bytes, data, detail::drop<detail::Object>));
    } else {
        return {};
    }
}

template <class T>
Value Context::share(const T* data, std::size_t size, std::shared_ptr<const void> owner) {
    static_assert(detail::element<T> >= 0,
                  "share takes uint8_t, int64_t or double: make copies a vector of others");
    using Owner = std::shared_ptr<const void>;
    detail::Use use(*this);
    return use.adopt(q_array(use, detail::element<T>, data, size, new Owner(std::move(owner)),
                             detail::drop<Owner>));
}

template <class Container>
Value Context::share(std::shared_ptr<Container> elements) {
    if (!elements) throw Error(Q_ERR_MISUSE, "a shared array cannot be null");
    return share(std::data(*elements), std::size(*elements), elements);
}

template <class F>
void Context::hook(std::int32_t which, const std::string& name, F code) {
    detail::Use use(*this);
    use.check(q_hook(use, which, function(name, std::move(code)).raw()));
}

inline void Context::on_stdout(std::function<void(const std::string&)> write) {
    hook(Q_HOOK_STDOUT, "stdout", std::move(write));
}

inline void Context::on_stderr(std::function<void(const std::string&)> write) {
    hook(Q_HOOK_STDERR, "stderr", std::move(write));
}

inline void Context::on_import(Resolver resolve) {
    hook(Q_HOOK_IMPORT, "import", std::move(resolve));
}

inline Limits Context::limits() const { return detail::Use(*this).state().limits; }

inline void Context::set_limits(const Limits& limits) {
    detail::Use use(*this);
    if (limits.time.count() < 0) throw Error(Q_ERR_MISUSE, "Limits::time cannot be negative");
    use.check(q_limit(use, Q_LIMIT_STEPS, limits.steps));
    use.check(q_limit(use, Q_LIMIT_MILLIS, static_cast<std::uint64_t>(limits.time.count())));
    use.check(q_limit(use, Q_LIMIT_BYTES, limits.bytes));
    use.check(q_limit(use, Q_LIMIT_DEPTH, limits.depth));
    use.check(q_limit(use, Q_LIMIT_SLICE, limits.slice));
    use.state().limits = limits;
}

inline std::uint64_t Context::stat(std::int32_t which) const {
    if (which < Q_STAT_BYTES || which > Q_STAT_STEPS) {
        throw Error(Q_ERR_MISUSE, "Context::stat: " + std::to_string(which) +
                                      " is not one of the Q_STAT_ constants");
    }
    return q_stat(detail::Use(*this), which);
}

inline void Context::collect() {
    detail::Use use(*this);
    use.check(q_collect(use));
}

inline Engine::Engine(std::uint32_t allow, const Limits& limits)
    : Context(std::make_shared<detail::State>()) {
    if (q_abi_version() != Q_ABI_VERSION) throw Error(Q_ERR_MISUSE, "libq does not match q.h");
    state_->engine = q_new(allow);
    if (!state_->engine) {
        throw Error(Q_ERR_MISUSE, "q::Engine: allow is " + std::to_string(allow) +
                                      ", which is not a union of Q_ALLOW_ flags and Q_NO_JIT");
    }
    set_limits(limits);
}

inline Engine::~Engine() {
    if (!state_) return;
    state_->owned = false;
    state_->free_if_unused();
}

}  // namespace q

#endif  // Q_HPP
