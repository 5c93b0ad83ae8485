// A newcomer's mistakes. Each message must name the place, the cause and any remedy.

#include "test.hpp"

#ifdef UNCOMPILABLE

#include <set>

// bindings/check compiles these apart. Each must give one error, which starts as its comment says.
struct Order {};
struct Item {};

void uncompilable(q::Engine& e, q::Value value, Cart* cart) {
    // error: this type cannot be passed to a script
    e.set("x", Order{});
    // error: this type cannot be passed to a script
    e.set("x", cart);
    // error: this type cannot be passed to a script
    e.set("x", std::vector<Item>());
    // error: this type cannot be passed to a script
    e.def("f", [] { return std::set<int>(); });
    // error: a script's value cannot be converted
    value.as<const char*>();
    // error: a script's value cannot be converted
    e.def("f", [](std::string_view) {});
    // error: only a q::Host type can be had by reference
    value.as<const std::string&>();
    // error: a host function must be a function
    e.def("f", [](auto x) { return x; });
    // error: a host function must be a function
    e.def("f", 0.25);
    // error: a host function takes each argument
    e.def("f", [](int&) {});
    // error: to pass this type as an object
    e.object(std::make_shared<Order>());
    // error: view takes uint8_t, int64_t or double
    value.view<float>();
    // error: share takes uint8_t, int64_t or double
    e.share(std::make_shared<std::vector<int>>());
}

#else

#define SAYS(text, ...) says(text, ERROR_OF(__VA_ARGS__).what(), __LINE__)

static void says(const char* text, const std::string& found, int line) {
    check(found.rfind(text, 0) == 0, found.c_str(), __FILE__, line);
}

TEST(mistakes_in_source_and_options) {
    SAYS("q_eval: there is no dialect called \"racket\": the dialects are q, scheme",
         e.eval("racket", "1"));
    SAYS("<eval>:1:1: unknown name `a.Q`; the source looks like a path", e.eval("q", "a.Q"));
    SAYS("<eval>:1:1: cannot read x: the read permission is denied; a Q_ALLOW_ flag",
         e.eval("scheme", "(open-input-file \"x\")"));
    SAYS("q::Engine: allow is 1000000, which is not a union of Q_ALLOW_", q::Engine(1'000'000));
    SAYS("Context::stat: 9 is not one of the Q_STAT_ constants", e.stat(9));
}

TEST(mistakes_with_values) {
    SAYS("a value is needed, but the dialect q has no global Net; has_value()",
         e.get("q", "Net")(1));
    SAYS("a value is needed, but there is no field qty", e.record({})["qty"].as<int>());
    SAYS("a value is needed, but there was no result", e.set("x", e.eval("q", "1>2")));
    SAYS("q_to_int: expected an integer", e.make("7").as<int>());
    SAYS("Value::as: expected a sequence, but got an integer", e.make(7).as<std::vector<int>>());
    SAYS("q_call: f takes 1 argument, but got 0", e.eval("scheme", "(define (f x) x) f")());
}

TEST(mistakes_with_lifetimes) {
    q::Engine first;
    q::Value value = first.make(1);
    SAYS("the value belongs to another engine: copy it with as<T>()", e.set("x", value));
    q::Engine{std::move(first)};
    SAYS("this q::Engine has been moved from", first.eval("q", "1"));
    SAYS("the q::Engine has been destroyed", value.as<int>());
}

TEST(mistakes_in_callbacks) {
    e.def("repeat", [](unsigned char n) { return n; });
    e.def("odd", [] { throw "text"; });
    SAYS("<eval>:1:1: repeat takes 1 argument, but got 2", e.eval("scheme", "(repeat 1 2)"));
    SAYS("<eval>:1:1: repeat: expected an integer", e.eval("scheme", "(repeat 1.5)"));
    SAYS("<eval>:1:1: repeat: Value::as: -1 is not in the range from 0 to 255",
         e.eval("scheme", "(repeat -1)"));
    SAYS("<eval>:1:1: odd threw something that is not a std::exception", e.eval("scheme", "(odd)"));
}

#endif
