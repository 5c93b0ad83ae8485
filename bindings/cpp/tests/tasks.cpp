#include "test.hpp"

TEST(sequences_are_iterated_lazily) {
    std::vector<int> seen;
    for (const q::Value& odd : e.eval("q", "1 by 2")) {
        if (seen.size() == 3) break;
        seen.push_back(odd.as<int>());
    }
    CHECK(seen == std::vector<int>{1, 3, 5});
}

TEST(a_call_gives_all_its_results) {
    e.eval("q", ":(Near :n) = n-1 | n+1");
    std::vector<int> seen;
    for (const q::Value& n : e.get("q", "Near").results(5)) seen.push_back(n.as<int>());
    CHECK(seen == std::vector<int>{4, 6});
}

TEST(a_task_waits_for_a_reply) {
    e.def("rate", [](q::Context& cx, std::string sku) -> std::variant<int, q::Pending> {
        if (sku == "known") return 2;
        return q::Pending{cx.make(sku)};
    });
    q::Value quote = e.compile("scheme", "(* (rate \"known\") (rate \"A-1\"))");
    q::Task task = quote.results();
    q::Task::Step step = task.next();
    CHECK(step.status == Q_PENDING && step.value.as<std::string>() == "A-1");
    task.reply(7);
    CHECK(task.next().value.as<int>() == 14 && task.next().status == Q_NO_RESULT);
    CHECK_FAILS(Q_ERR_MISUSE, task.reply(7));

    task = quote.results();
    task.next();
    task.raise("no such item");
    CHECK(has(ERROR_OF(task.next()).message, "no such item"));
    CHECK_FAILS(Q_ERR_MISUSE, quote());
    CHECK_FAILS(Q_ERR_MISUSE, quote.results().begin());
}

TEST(a_task_runs_in_slices) {
    q::Value count = e.eval("scheme", "(lambda (n) (do ((i 0 (+ i 1))) ((= i n) i)))");
    q::Limits limits;
    limits.slice = 1000;
    limits.steps = 1'000'000;
    e.set_limits(limits);
    CHECK(count.results(50'000).begin()->as<int>() == 50'000);
    CHECK_FAILS(Q_ERR_STEPS, count.results(-1).begin());

    q::Task task = count.results(50'000);
    q::Task::Step step = task.next();
    CHECK(step.status == Q_PENDING && !step.value.has_value());
    while (step.status == Q_PENDING) step = task.next();
    CHECK(step.value.as<int>() == 50'000);
}
