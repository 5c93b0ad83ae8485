#include <algorithm>

#include "test.hpp"

static int negate(int n) noexcept { return -n; }

TEST(signatures_give_conversions_and_arity) {
    e.def("repeat",
          [](const std::string& text, unsigned n) { return std::vector<std::string>(n, text); });
    e.def("negate", negate);
    e.def("next", [n = std::make_unique<int>(0)]() mutable { return ++*n; });
    e.def("how-many", [](q::Context&, const q::Arguments& args) { return args.size(); });
    CHECK(e.eval("scheme", "(vector-ref (repeat \"ab\" 2) 1)").as<std::string>() == "ab");
    CHECK(e.eval("lisp", "(next) (negate (next))").as<int>() == -2);
    CHECK(e.eval("scheme", "(+ (how-many) (how-many 1 2 3))").as<int>() == 3);
    CHECK_FAILS(Q_ERR_RUNTIME, e.eval("scheme", "(negate 1 2)"));
    CHECK_FAILS(Q_ERR_TYPE, e.eval("scheme", "(negate \"1\")"));
    CHECK(has(ERROR_OF(e.eval("scheme", "(repeat \"a\" -1)")).message, "-1 is not in the range"));
}

TEST(an_empty_optional_is_failure) {
    e.def("half", [](int n) { return n % 2 ? std::nullopt : std::optional<int>(n / 2); });
    CHECK(e.eval("q", "half 8 or 0").as<int>() == 4 && e.eval("q", "half 7 or 0").as<int>() == 0);
    CHECK(!e.eval("scheme", "(half 7)").as<bool>());
}

TEST(functions_go_both_ways) {
    q::Value twice = e.eval("scheme", "(lambda (f x) (f (f x)))");
    CHECK(twice([](int n) { return n * 3; }, 2).as<int>() == 18);
    std::function<int(int)> kept;
    e.def("keep", [&](std::function<int(int)> f) { kept = f; });
    e.eval("scheme", "(keep (lambda (n) (+ n 1)))");
    e.collect();
    CHECK(kept(1) == 2);
}

TEST(many_callbacks_leave_no_handles) {
    std::uint64_t most = 0;
    e.def("echo", [&](q::Context& cx, q::Value value) {
        most = std::max(most, cx.stat(Q_STAT_HANDLES));
        return value;
    });
    e.eval("scheme", "(do ((i 0 (+ i 1))) ((= i 1000)) (echo (list i)))");
    CHECK(most > 0 && most < 5);
}

TEST(exceptions_become_script_errors) {
    e.def("refuse", [] { throw std::runtime_error("card declined"); });
    e.def("odd", [] { throw 42; });
    e.def("garbled", [] { throw std::runtime_error("\xFF"); });
    q::Error error = ERROR_OF(e.eval("scheme", "1\n(refuse)", "pay.scm"));
    CHECK(error.status == Q_ERR_RUNTIME && error.message == "card declined" && error.line == 2);
    CHECK(e.eval("lisp", "(handler-case (refuse) (error () -1))").as<int>() == -1);
    CHECK_FAILS(Q_ERR_RUNTIME, e.eval("scheme", "(odd)"));
    CHECK_FAILS(Q_ERR_RUNTIME, e.eval("scheme", "(garbled)"));
}

TEST(nested_errors_and_jumps_carry_on) {
    e.def("run", [](q::Value f) { return f(); });
    CHECK(e.eval("scheme", "(call/cc (lambda (k) (run (lambda () (k 7))) 0))").as<int>() == 7);
    CHECK(e.eval("scheme", "(guard (c (#t c)) (run (lambda () (raise 8))))").as<int>() == 8);
    CHECK_FAILS(Q_ERR_EXIT, e.eval("scheme", "(run (lambda () (run (lambda () (exit 1)))))"));
    CHECK_FAILS(Q_ERR_DEPTH, e.eval("scheme", "(let dive () (run dive))"));
    q::Limits limits;
    limits.steps = 100'000;
    e.set_limits(limits);
    CHECK_FAILS(Q_ERR_STEPS,
                e.eval("scheme", "(guard (c (#t 0)) (run (lambda () (let spin () (spin)))))"));
}

TEST(an_earlier_error_is_not_taken_for_the_latest) {
    e.def("rethrow", [](q::Context& cx) {
        q::Error first = ERROR_OF(cx.eval("scheme", "(error \"first\")"));
        ERROR_OF(cx.eval("scheme", "(error \"second\")"));
        throw first;
    });
    e.def("elsewhere", [] { q::Engine().eval("scheme", "(exit 1)"); });
    CHECK(has(ERROR_OF(e.eval("scheme", "(rethrow)")).message, "first"));
    CHECK_FAILS(Q_ERR_RUNTIME, e.eval("scheme", "(elsewhere)"));
}
