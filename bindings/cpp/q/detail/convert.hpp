// Part of q.hpp: the standard types that pass by value.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

#include "traits.hpp"
#include "use.hpp"

namespace q {

namespace detail {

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

}  // namespace q
