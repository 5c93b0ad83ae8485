// A checkout whose discounts are scripts: they see the cart, run within limits, and can be
// replaced while the shop is open. A rule that goes wrong costs the customer only that rule.
#include <iomanip>
#include <iostream>
#include <q.hpp>

struct Line {
    std::string sku;
    double price;
    int quantity;
};

struct Cart {
    std::vector<Line> lines;

    double total() const {
        double sum = 0;
        for (const Line& line : lines) sum += line.price * line.quantity;
        return sum;
    }
};

// Scripts get a copy of a line, as a record, and only a reference to a cart.
template <>
struct q::Convert<Line> {
    static Value to(Context& cx, const Line& line) {
        return cx.record({{"sku", cx.make(line.sku)},
                          {"price", cx.make(line.price)},
                          {"quantity", cx.make(line.quantity)}});
    }
};

template <>
struct q::Host<Cart> {
    static constexpr const char* name = "cart";
};

static void quote(q::Engine& engine, const std::shared_ptr<Cart>& cart, const char* dialect,
                  const char* file, const char* rule) {
    double discount = 0;
    try {
        engine.eval(dialect, rule, file);
        discount = engine.get(dialect, "discount")(cart).as<std::optional<double>>().value_or(0);
    } catch (const q::Error& error) {
        std::cout << file << " is ignored: "
                  << (error.status == Q_ERR_STEPS ? "it takes too long" : error.what()) << '\n';
    }
    std::cout << "with " << file << ", pay " << cart->total() - discount << '\n';
}

int main() {
    q::Limits limits;
    limits.steps = 1'000'000;
    limits.bytes = 64 << 20;
    q::Engine engine(0, limits);
    engine.def("total", [](const Cart& cart) { return cart.total(); });
    engine.def("items", [](const Cart& cart) { return cart.lines; });

    auto cart = std::make_shared<Cart>(Cart{{{"tea", 4.5, 10}, {"pot", 30, 1}}});
    std::cout << std::fixed << std::setprecision(2);
    quote(engine, cart, "scheme", "tenth.scm", "(define (discount cart) (/ (total cart) 10))");
    quote(engine, cart, "q", "bulk.q",
          ":(discount :cart) = (:line = (items cart) @|; line'quantity >= 10; line'price)");
    quote(engine, cart, "scheme", "slow.scm", "(define (discount cart) (discount cart))");
    quote(engine, cart, "lisp", "late.lisp", "(defun discount (cart)\n  (error \"offer ended\"))");
}
