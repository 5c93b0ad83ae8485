import sys

import q_lang
from q_lang import NO_RESULT, ScriptError
from support import SPIN, EngineTest


def refuse():
    raise KeyError("card")


class Callbacks(EngineTest):
    def setUp(self):
        super().setUp()
        self.engine.register("run", lambda f: f())
        self.engine.register("refuse", refuse)

    def test_signatures_give_the_arity(self):
        self.engine.register("minus", lambda a, b: a - b)
        self.engine.register("total", lambda *terms: sum(terms))
        self.engine.register("larger", max, arity=2)
        self.assertEqual(self.q("minus 10 3"), 7)
        self.assertEqual(self.scheme("(+ (total) (total 1 2 3) (larger 1 4))"), 10)
        self.assertRaises(ScriptError, self.scheme, "(larger 1 2 3)")
        self.assertRaises(TypeError, self.engine.register, "f", 3)
        self.assertRaises(ValueError, self.engine.register, "f", max, arity=2**32)

    def test_functions_go_both_ways(self):
        twice = self.scheme("(lambda (f) (lambda (x) (f (f x))))")
        ninefold = twice(lambda n: n * 3)
        self.engine.collect()
        self.assertEqual(ninefold(2), 18)

    def test_a_callback_can_fail_or_give_nothing(self):
        self.engine.register("half", lambda n: NO_RESULT if n % 2 else n // 2)
        self.engine.register("ignore", lambda n: None)
        self.assertEqual((self.q("half 8 or 0"), self.q("half 7 or 0")), (4, 0))
        self.assertEqual(self.q("(ignore 1; 5)"), 5)
        self.assertIsNone(self.scheme("(ignore 1)"))

    def test_all_results(self):
        self.q(":(Near :n) = n-1 | n+1")
        results = self.engine.get("q", "Near").results(5)
        self.assertEqual((list(results), list(results)), ([4, 6], []))
        self.assertEqual(list(self.engine.results("q", "3|4")), [3, 4])
        broken = self.engine.results("q", "1 | (error 2)")
        self.assertEqual(next(broken), 1)
        self.assertRaises(ScriptError, next, broken)
        self.assertEqual(list(broken), [])

    def test_many_callbacks_leave_no_handles(self):
        counts = []
        self.engine.register(
            "note", lambda f: counts.append(self.engine.usage.handles) or f
        )
        self.scheme("(do ((i 0 (+ i 1))) ((= i 500)) (note (lambda () i)))")
        self.assertLess(max(counts), self.handles + 5)

    def test_an_exception_is_the_cause(self):
        for source in ("\n(refuse)", "(run\n (lambda () (+ 1 (refuse))))"):
            with self.assertRaises(ScriptError) as caught:
                self.scheme(source, "pay.scm")
            self.assertIsInstance(caught.exception.__cause__, KeyError)
            self.assertEqual(caught.exception.message, "KeyError: 'card'")
            self.assertEqual(caught.exception.line, 2)

    def test_a_handled_exception_is_no_cause(self):
        self.assertEqual(self.scheme("(guard (c (#t 1)) (refuse))"), 1)
        with self.assertRaises(ScriptError) as caught:
            self.scheme('(guard (c (#t (error "other"))) (refuse))')
        self.assertIsNone(caught.exception.__cause__)

    def test_a_bad_result_is_an_error(self):
        self.engine.register("bad", lambda: {1: 2})
        with self.assertRaises(ScriptError) as caught:
            self.scheme("(bad)")
        self.assertIsInstance(caught.exception.__cause__, q_lang.ConversionError)

    def test_a_script_cannot_handle_system_exit(self):
        self.engine.register("quit", sys.exit)
        with self.assertRaises(SystemExit) as caught:
            self.scheme(f"(guard (c (#t {SPIN})) (quit 3))")
        self.assertEqual(caught.exception.code, 3)
        self.assertEqual(self.q("1+1"), 2)

    def test_nested_errors_and_jumps_carry_on(self):
        self.assertEqual(
            self.scheme("(call/cc (lambda (k) (run (lambda () (k 7))) 0))"), 7
        )
        self.assertEqual(
            self.scheme("(guard (c (#t c)) (run (lambda () (raise '(8)))))"), [8]
        )
        self.assertRaises(q_lang.ExitError, self.scheme, "(run (lambda () (exit 1)))")
        self.engine.limits = q_lang.Limits(steps=100_000)
        with self.assertRaises(q_lang.StepLimitError):
            self.scheme(f"(guard (c (#t 0)) (run (lambda () {SPIN})))")

    def test_runaway_nesting_is_a_depth_error(self):
        self.assertRaises(q_lang.DepthError, self.scheme, "(let dive () (run dive))")
        self.assertEqual(self.q("1+1"), 2)
