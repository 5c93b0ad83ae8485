// The public interface of q.hpp, which need only compile. Lines may be added, and never changed.

#include <q.hpp>

#define KEEP(...) \
    static_assert(__VA_ARGS__, "released programs rely on this, so restore it: " #__VA_ARGS__)
#define TYPE(expression, ...) KEEP(std::is_same_v<decltype(expression), __VA_ARGS__>)
#define CONVERTS(...) \
    TYPE(Convert<__VA_ARGS__>::from(value), __VA_ARGS__); \
    TYPE(Convert<__VA_ARGS__>::to(cx, a<const __VA_ARGS__&>()), Value)

using namespace q;
using std::int32_t, std::size_t, std::string, std::uint32_t, std::uint64_t;
template <class T>
using Map = std::map<string, T>;
template <class T>
using HashMap = std::unordered_map<string, T>;

struct Cart {};
template <>
struct q::Host<Cart> {
    static constexpr const char* name = "cart";
};

template <class T>
T a();
extern const Value value;
extern const View<double> view;
extern const Context fixed;
extern const string text;
extern Context cx;
extern Error error;
extern Iterator iterator;
extern Limits limits;
extern Task task;

TYPE(limits.steps, uint64_t);
TYPE(limits.time, std::chrono::milliseconds);
TYPE(limits.bytes, uint64_t);
TYPE(limits.depth, uint64_t);
TYPE(limits.slice, uint64_t);
constexpr Limits ordered{1, std::chrono::milliseconds(2), 3, 4, 5};
KEEP(ordered.steps == 1 && ordered.bytes == 3 && ordered.depth == 4 && ordered.slice == 5);

TYPE(view.data(), const double*);
TYPE(view.size(), size_t);
TYPE(view[0], const double&);
TYPE(view.begin(), const double*);
TYPE(view.end(), const double*);

KEEP(std::is_nothrow_default_constructible_v<Value> && std::is_copy_assignable_v<Value>);
TYPE(value.has_value(), bool);
TYPE(value.kind(), int32_t);
TYPE(value.as<int>(), int);
TYPE(value.as<Cart&>(), Cart&);
TYPE(value.view<double>(), View<double>);
TYPE(value.print(), string);
TYPE(value.print(text), string);
TYPE(value.size(), size_t);
TYPE(value(1, text), Value);
TYPE(value.apply(a<const std::vector<Value>&>()), Value);
TYPE(value.results(1, text), Task);
TYPE(value[text], Value);
TYPE(value.set_field(text, 1), void);
TYPE(value.begin(), Iterator);
TYPE(value.end(), Iterator);
TYPE(value.raw(), q_value);

KEEP(std::is_convertible_v<Arguments&, std::vector<Value>&>);
TYPE(Pending{value}.request, Value);

KEEP(std::is_convertible_v<Error&, std::runtime_error&> && std::is_copy_constructible_v<Error>);
KEEP(std::is_constructible_v<Error, q_status, string>);
TYPE(error.status, q_status);
TYPE(error.message, string);
TYPE(error.file, string);
TYPE(error.line, uint32_t);
TYPE(error.column, uint32_t);
TYPE(error.end_line, uint32_t);
TYPE(error.end_column, uint32_t);
TYPE(error.trace, string);
TYPE(error.value, Value);

KEEP(std::is_same_v<std::iterator_traits<Iterator>::iterator_category, std::input_iterator_tag>);
KEEP(std::is_default_constructible_v<Iterator>);
TYPE(*iterator, const Value&);
TYPE(iterator.operator->(), const Value*);
TYPE(++iterator, Iterator&);
TYPE(iterator++, Iterator);
TYPE(iterator == Iterator(), bool);
TYPE(iterator != Iterator(), bool);

KEEP(std::is_copy_constructible_v<Task>);
TYPE(task.next(), Task::Step);
TYPE(Task::Step::status, q_status);
TYPE(Task::Step::value, Value);
TYPE(task.reply(1), void);
TYPE(task.raise(1), void);
TYPE(a<const Task&>().begin(), Iterator);
TYPE(a<const Task&>().end(), Iterator);

KEEP(std::is_copy_constructible_v<Interrupter>);
TYPE(a<const Interrupter&>()(), void);

KEEP(std::is_copy_constructible_v<Context>);
TYPE(cx.eval(text, std::string_view()), Value);
TYPE(cx.eval(text, text, text), Value);
TYPE(cx.compile(text, std::string_view()), Value);
TYPE(cx.compile(text, text, text), Value);
TYPE(cx.get(text, text), Value);
TYPE(cx.set(text, 1), void);
TYPE(cx.def(text, a<int (*)(int)>()), void);
TYPE(cx.make(1), Value);
TYPE(cx.function(text, a<int (*)(int)>()), Value);
TYPE(cx.record(a<const std::vector<std::pair<string, Value>>&>()), Value);
TYPE(cx.object(a<std::shared_ptr<Cart>>()), Value);
TYPE(cx.object(a<std::shared_ptr<Cart>>(), size_t()), Value);
TYPE(cx.share(a<const double*>(), size_t(), a<std::shared_ptr<const void>>()), Value);
TYPE(cx.share(a<std::shared_ptr<std::vector<double>>>()), Value);
TYPE(a<Context::Resolver>()(text, text), std::optional<string>);
TYPE(cx.on_stdout(a<void (*)(const string&)>()), void);
TYPE(cx.on_stderr(a<void (*)(const string&)>()), void);
TYPE(cx.on_import(a<Context::Resolver>()), void);
TYPE(cx.set_limits(ordered), void);
TYPE(cx.collect(), void);
TYPE(fixed.limits(), Limits);
TYPE(fixed.stat(Q_STAT_BYTES), uint64_t);
TYPE(fixed.interrupter(), Interrupter);
TYPE(fixed.interrupt(), void);
TYPE(fixed.raw(), q_engine*);

KEEP(std::is_convertible_v<Engine&, Context&> && std::is_default_constructible_v<Engine>);
KEEP(std::is_constructible_v<Engine, uint32_t>);
KEEP(std::is_constructible_v<Engine, uint32_t, const Limits&>);
KEEP(std::is_nothrow_move_constructible_v<Engine> && std::is_nothrow_move_assignable_v<Engine>);

CONVERTS(Value);
CONVERTS(bool);
CONVERTS(int);
CONVERTS(uint64_t);
CONVERTS(float);
CONVERTS(double);
CONVERTS(string);
CONVERTS(std::optional<int>);
CONVERTS(std::vector<int>);
CONVERTS(Map<int>);
CONVERTS(HashMap<int>);
CONVERTS(std::shared_ptr<Cart>);
TYPE(Convert<std::string_view>::to(cx, text), Value);
TYPE(Convert<const char*>::to(cx, ""), Value);
TYPE(Convert<std::function<int(int)>>::from(value), std::function<int(int)>);
