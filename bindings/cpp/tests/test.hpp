// Named tests. Each gets a new engine as `e`, and must leave no handle in it.
#pragma once

#include <q.hpp>

using Test = void (*)(q::Engine&);

bool add_test(const char* name, Test test);
void check(bool ok, const char* text, const char* file, int line);

#define TEST(name)                                          \
    static void name(q::Engine&);                           \
    static const bool name##_added = add_test(#name, name); \
    static void name([[maybe_unused]] q::Engine& e)

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

// The error that an expression throws, or one with the status Q_OK.
#define ERROR_OF(...) error_of([&] { (void)(__VA_ARGS__); })
#define CHECK_FAILS(wanted, ...) CHECK(ERROR_OF(__VA_ARGS__).status == wanted)

inline q::Error error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const q::Error& error) {
        return error;
    }
    return {Q_OK, "nothing was thrown"};
}

inline bool has(const std::string& text, const char* part) {
    return text.find(part) != std::string::npos;
}

struct Cart {
    double total = 0;
    q::Value note;
};

template <>
struct q::Host<Cart> {
    static constexpr const char* name = "cart";
};
