#include <atomic>
#include <thread>

#include "test.hpp"

static_assert(!std::is_copy_constructible_v<q::Engine> && !std::is_copy_assignable_v<q::Engine>);
static_assert(std::is_nothrow_move_constructible_v<q::Engine>);

TEST(source_runs_in_each_dialect) {
    e.set("rate", 7);
    CHECK(e.eval("q", "rate * 2").as<int>() == 14);
    CHECK(e.eval("scheme", "(* rate 3)").as<int>() == 21);
    CHECK(e.eval("lisp", "(* rate 4)").as<int>() == 28);
    CHECK_FAILS(Q_ERR_MISUSE, e.eval("cobol", "1"));
}

TEST(compiled_source_runs_at_each_call) {
    e.eval("scheme", "(define n 0)");
    q::Value count = e.compile("scheme", "(set! n (+ n 1)) n");
    CHECK(count().as<int>() == 1 && count().as<int>() == 2);
    CHECK_FAILS(Q_ERR_SYNTAX, e.compile("scheme", "(+ 1"));
}

TEST(errors_have_a_place_and_a_trace) {
    q::Error error =
        ERROR_OF(e.eval("scheme", "(define (f x)\n  (+ 1 (car x)))\n(+ 1 (f 5))", "a.scm"));
    CHECK(error.status == Q_ERR_RUNTIME && error.file == "a.scm");
    CHECK(error.line == 2 && error.column == 8);
    CHECK(error.what() == "a.scm:2:8: " + error.message);
    CHECK(has(error.trace, "a.scm:2") && has(error.trace, "a.scm:3"));
    q::Error exit = ERROR_OF(e.eval("scheme", "(exit 3)"));
    CHECK(exit.status == Q_ERR_EXIT && exit.value.as<int>() == 3);
}

TEST(permissions_are_denied_by_default) {
    const char* source = "(file-exists? \".\")";
    CHECK_FAILS(Q_ERR_DENIED, e.eval("scheme", source));
    CHECK(q::Engine(Q_ALLOW_READ).eval("scheme", source).as<bool>());
    CHECK_FAILS(Q_ERR_MISUSE, q::Engine(1u << 30));
}

TEST(limits_stop_a_script) {
    e.eval("scheme", "(define (spin) (spin)) (define (dive) (+ 1 (dive)))");
    q::Limits limits;
    limits.depth = 100;
    limits.steps = 1'000'000;
    e.set_limits(limits);
    CHECK(e.limits().depth == 100);
    CHECK_FAILS(Q_ERR_STEPS, e.eval("scheme", "(spin)"));
    CHECK_FAILS(Q_ERR_DEPTH, e.eval("scheme", "(dive)"));
    limits.time = std::chrono::milliseconds(-1);
    CHECK_FAILS(Q_ERR_MISUSE, e.set_limits(limits));
}

TEST(another_thread_can_interrupt) {
    std::atomic<bool> started{false};
    e.def("started", [&] { started = true; });
    std::thread stopper([&, stop = e.interrupter()] {
        while (!started) std::this_thread::yield();
        stop();
    });
    CHECK_FAILS(Q_ERR_INTERRUPT, e.eval("scheme", "(started) (let spin () (spin))"));
    stopper.join();
    e.interrupt();
    CHECK(e.eval("q", "1+1").as<int>() == 2);
}

TEST(hooks_take_output_and_give_modules) {
    std::string out, err;
    e.on_stdout([&](const std::string& text) { out += text; });
    e.on_stderr([&](const std::string& text) { err += text; });
    e.on_import([](const std::string& dialect, const std::string& name) {
        std::optional<std::string> source;
        if (dialect == "scheme" && name == "shop/rates") {
            source =
                "(define-library (shop rates) (export vat) (import (scheme base))"
                "  (begin (define vat 20)))";
        }
        return source;
    });
    e.eval("scheme", "(display 12) (display 34 (current-error-port))");
    CHECK(out == "12" && err == "34");
    CHECK(e.eval("scheme", "(import (shop rates)) vat").as<int>() == 20);
    CHECK(has(ERROR_OF(e.eval("scheme", "(import (shop missing))")).message, "missing"));
}

TEST(an_engine_moves) {
    q::Engine first;
    first.def("twice", [](q::Context& cx, int n) { return cx.make(n * 2); });
    q::Value twice = first.get("q", "twice");
    q::Engine second(std::move(first)), third;
    q::Value stale = third.make(1);
    third = std::move(second);
    CHECK(twice(4).as<int>() == 8 && third.eval("q", "twice 5").as<int>() == 10);
    CHECK_FAILS(Q_ERR_MISUSE, first.eval("q", "1"));
    CHECK_FAILS(Q_ERR_MISUSE, stale.as<int>());
    CHECK_FAILS(Q_ERR_MISUSE, e.set("foreign", twice));
}

TEST(values_outlive_their_engine) {
    auto engine = std::make_unique<q::Engine>();
    auto token = std::make_shared<int>();
    q::Value text = engine->make("text");
    q::Interrupter stop = engine->interrupter();
    engine->def("f", [text, token] { return text; });
    engine.reset();
    stop();
    CHECK(token.use_count() == 1);
    CHECK_FAILS(Q_ERR_MISUSE, q::Value(text).as<std::string>());
}

TEST(an_engine_destroyed_in_a_callback_finishes_the_call) {
    auto engine = std::make_unique<q::Engine>();
    auto token = std::make_shared<int>();
    engine->def("quit", [&engine, token] { engine.reset(); });
    engine->def("after", [token] { ++*token; });
    engine->compile("scheme", "(quit) (after)")();
    CHECK(*token == 1 && token.use_count() == 1);
}
