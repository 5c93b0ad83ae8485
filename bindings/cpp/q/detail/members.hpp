// Part of q.hpp: the definitions of the members that it declares.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "callback.hpp"
#include "convert.hpp"

namespace q {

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
