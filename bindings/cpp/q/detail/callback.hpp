// Part of q.hpp: lambdas as host functions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "traits.hpp"
#include "use.hpp"

namespace q::detail {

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

}  // namespace q::detail
