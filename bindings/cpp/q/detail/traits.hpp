// Part of q.hpp: what can be done with a type, as known at compile time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <typeinfo>
#include <utility>

namespace q::detail {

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

}  // namespace q::detail
