#include "test.hpp"

using Doubles = std::vector<double>;
using Ints = std::vector<int>;

TEST(scalars_go_both_ways) {
    CHECK(e.make(true).as<bool>() && !e.make(false).as<bool>());
    CHECK(e.make(INT64_MIN).as<std::int64_t>() == INT64_MIN);
    CHECK(e.make(1.5f).as<double>() == 1.5);
    CHECK(e.eval("scheme", "1/4").as<float>() == 0.25f);
    std::string text("5 \xE2\x82\xAC\0!", 7);
    CHECK(e.make(text).as<std::string>() == text && e.make(text).size() == 5);
    CHECK(e.make("abc").kind() == Q_KIND_STRING);
    CHECK(e.eval("scheme", "(expt 2 70)").print() == "1180591620717411303424");
}

TEST(numbers_are_checked_for_range) {
    CHECK(e.make(255).as<std::uint8_t>() == 255);
    CHECK_FAILS(Q_ERR_TYPE, e.make(256).as<std::uint8_t>());
    CHECK_FAILS(Q_ERR_TYPE, e.make(-129).as<std::int8_t>());
    CHECK_FAILS(Q_ERR_TYPE, e.make(-1).as<std::uint64_t>());
    CHECK_FAILS(Q_ERR_TYPE, e.make(UINT64_MAX));
    CHECK_FAILS(Q_ERR_TYPE, e.make(1e300).as<float>());
    CHECK_FAILS(Q_ERR_TYPE, e.make(1.5).as<int>());
    CHECK_FAILS(Q_ERR_TYPE, e.eval("scheme", "(expt 2 70)").as<long long>());
}

TEST(bad_text_is_refused) {
    CHECK_FAILS(Q_ERR_MISUSE, e.make("\xFF"));
    CHECK_FAILS(Q_ERR_MISUSE, e.make(static_cast<const char*>(nullptr)));
    CHECK_FAILS(Q_ERR_MISUSE, e.set(std::string("a\0b", 3), 1));
}

TEST(no_result_is_not_an_error) {
    q::Value none = e.eval("q", "3<2");
    CHECK(!none.has_value() && !none.as<bool>() && !none.as<std::optional<int>>());
    CHECK(e.eval("q", "2<3").as<bool>());
    CHECK_FAILS(Q_NO_RESULT, none.as<int>());
    CHECK_FAILS(Q_ERR_TYPE, e.set("x", none));
    CHECK(!e.get("scheme", "unknown").has_value());
}

TEST(optionals_take_false_as_nothing) {
    CHECK(e.make(3).as<std::optional<int>>() == 3);
    CHECK(!e.eval("scheme", "#f").as<std::optional<int>>());
    CHECK(!e.eval("lisp", "nil").as<std::optional<std::string>>());
    CHECK(e.make(false).as<std::optional<bool>>() == false);
    CHECK_FAILS(Q_ERR_TYPE, e.make("3").as<std::optional<int>>());
}

TEST(vectors_go_both_ways) {
    std::vector<Ints> nested{{1, 2}, {}, {3}};
    CHECK(e.make(nested).as<std::vector<Ints>>() == nested);
    CHECK(e.make(Doubles{1, 2.5}).as<Doubles>() == Doubles{1, 2.5});
    CHECK(e.make(Doubles{}).as<Doubles>().empty());
    CHECK(e.make(std::vector<bool>{true, false}).as<std::vector<bool>>()[0] == true);
    CHECK(e.eval("scheme", "(list 1 1/2)").as<Doubles>() == Doubles{1, 0.5});
    CHECK(e.eval("q", "1 to 4").as<Ints>() == Ints{1, 2, 3});
    CHECK_FAILS(Q_ERR_TYPE, e.make(1).as<Ints>());
}

TEST(records_go_both_ways) {
    using Map = std::map<std::string, int>;
    q::Value record = e.eval("q", "(:|a=3; :|b=a+1)");
    CHECK(record.as<Map>() == Map{{"a", 3}, {"b", 4}});
    CHECK(record["b"].as<int>() == 4 && !record["c"].has_value());
    CHECK_FAILS(Q_ERR_TYPE, record.as<std::vector<std::string>>());
    CHECK_FAILS(Q_ERR_TYPE, e.make(Ints{}).as<Map>());
    e.set("order", std::unordered_map<std::string, int>{{"price", 3}, {"qty", 4}});
    CHECK(e.eval("q", "order'price * order'qty").as<int>() == 12);
    std::map<std::string, std::optional<int>> sparse{{"a", 1}, {"b", std::nullopt}};
    CHECK(e.make(sparse).as<Map>() == Map{{"a", 1}});
}

TEST(copying_keeps_to_the_limits) {
    q::Value endless = e.eval("q", "1 by 1");
    q::Value vast = e.eval("scheme", "(make-vector 2000 (make-vector 2000 (make-vector 2000 0)))");
    q::Limits steps, bytes, time;
    steps.steps = 10'000;
    e.set_limits(steps);
    CHECK_FAILS(Q_ERR_STEPS, endless.as<Ints>());
    bytes.bytes = e.stat(Q_STAT_BYTES) + (1 << 20);
    e.set_limits(bytes);
    CHECK_FAILS(Q_ERR_MEMORY, vast.as<std::vector<std::vector<std::vector<std::int64_t>>>>());
    time.time = std::chrono::milliseconds(20);
    e.set_limits(time);
    CHECK_FAILS(Q_ERR_TIME, endless.as<Ints>());
}

TEST(arrays_are_shared) {
    auto prices = std::make_shared<Doubles>(Doubles{1, 2, 4});
    q::Value xs = e.share(prices);
    CHECK(xs.view<double>().data() == prices->data() && xs.view<double>().size() == 3);
    CHECK_FAILS(Q_ERR_TYPE, xs.view<std::int64_t>());
    CHECK(e.get("scheme", "vector-ref")(xs, 1).as<double>() == 2);
    CHECK_FAILS(Q_ERR_RUNTIME, e.get("scheme", "vector-set!")(xs, 0, 9.5));
}

TEST(a_shared_array_is_let_go) {
    auto bytes = std::make_shared<const std::vector<std::uint8_t>>(3);
    q::Value shared = e.share(bytes);
    e.collect();
    CHECK(bytes.use_count() == 2);
    shared = {};
    e.collect();
    CHECK(bytes.use_count() == 1);
}

struct Basket {};

template <>
struct q::Host<Basket> {
    static constexpr const char* name = "cart";
};

TEST(host_objects_keep_their_type) {
    e.def("cart", [] { return Cart{}; });
    e.def("add", [](Cart& cart, double price) { cart.total += price; });
    q::Value cart = e.eval("scheme", "(let ((c (cart))) (add c 2.5) (add c 4) c)");
    CHECK(cart.as<Cart&>().total == 6.5 && cart.kind() == Q_KIND_OBJECT);
    CHECK(&cart.as<const Cart&>() == cart.as<std::shared_ptr<Cart>>().get());
    CHECK_FAILS(Q_ERR_TYPE, cart.as<Basket&>());
    CHECK_FAILS(Q_ERR_TYPE, e.eval("scheme", "(add 5 1)"));
    CHECK_FAILS(Q_ERR_MISUSE, e.make(std::shared_ptr<Cart>()));
}

TEST(a_cycle_through_fields_is_collected) {
    auto cart = std::make_shared<Cart>();
    cart->note = e.make("released in a drop function");
    std::weak_ptr<Cart> watcher = cart;
    q::Value object = e.object(std::move(cart));
    object.set_field("self", object);
    CHECK(object["self"].kind() == Q_KIND_OBJECT);
    object = {};
    e.collect();
    CHECK(watcher.expired());
}
