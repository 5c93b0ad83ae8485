// Part of q.hpp: the life of an engine and its handles, and the checks around each call.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace q::detail {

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

}  // namespace q::detail
