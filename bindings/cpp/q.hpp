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
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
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

}  // namespace q

#include "q/detail/members.hpp"

#endif  // Q_HPP
