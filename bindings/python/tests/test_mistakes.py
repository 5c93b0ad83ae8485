"""A newcomer's mistakes. Each message must name the place, the cause and any remedy."""

import io
import pickle
from datetime import timedelta
from pathlib import Path

import q_lang
from q_lang import Engine, Limits
from support import SPIN, EngineTest


async def fetch(sku):
    return sku


class Mistakes(EngineTest):
    def says(self, text, function, *arguments, **keywords):
        with self.subTest(text):
            with self.assertRaises(Exception) as caught:
                function(*arguments, **keywords)
            found = f"{type(caught.exception).__name__}: {caught.exception}"
            self.assertEqual(found[: len(text)], text)

    def test_options(self):
        says = self.says
        says(
            "TypeError: allow must be like Allow.READ | Allow.ENV, not True",
            Engine,
            allow=True,
        )
        says(
            "TypeError: limits must be like Limits(steps=1000), not {",
            Engine,
            limits={"steps": 9},
        )
        says(
            "TypeError: Engine.__init__() got an unexpected keyword argument 'limit'",
            Engine,
            limit=1,
        )
        says(
            "TypeError: stdout must be callable, not StringIO: for a file, pass its write",
            Engine,
            stdout=io.StringIO(),
        )
        says(
            "TypeError: the limit on seconds must be a number, not datetime",
            Limits,
            seconds=timedelta(1),
        )
        says(
            "TypeError: the limit on steps must be an int, not 1000000.0",
            Limits,
            steps=1e6,
        )
        says(
            "ValueError: 0 is out of range for the limit on steps: None is",
            Limits,
            steps=0,
        )

    def test_source(self):
        says, run = self.says, self.engine.eval
        says(
            'MisuseError: there is no dialect called "racket": the dialects are q, scheme,',
            run,
            "racket",
            "1",
        )
        says(
            "TypeError: source must be a str, not PosixPath: read the file",
            run,
            "q",
            Path("a.Q"),
        )
        says(
            "ScriptError: <eval>:1:1: unknown name `a.Q`; the source looks like a path",
            run,
            "q",
            "a.Q",
        )
        says("TypeError: file must be a str, not dict", run, "q", "x", {"x": 1})
        says(
            "ScriptError: <eval>:1:18: unbound variable pirce; did you mean price?",
            self.scheme,
            "(define price 1) pirce",
        )

    def test_values(self):
        says, put = self.says, self.engine.set
        says(
            "ConversionError: NO_RESULT is not a value: the call that gave it failed",
            put,
            "x",
            self.engine.get("q", "missing"),
        )
        says(
            "ConversionError: a record's key must be a str without NUL, not 1",
            put,
            "x",
            {1: 2},
        )
        says("TypeError: name must be a str, not int", put, 1, "x")
        says(
            "ScriptError: f takes 1 argument, but got 0",
            self.scheme("(define (f x) x) f"),
        )
        says(
            "TypeError: a script's value cannot be pickled: print()",
            pickle.dumps,
            self.scheme("'a"),
        )
        with Engine() as other:
            car = other.eval("scheme", "car")
            says(
                "MisuseError: the value belongs to another engine: only plain data",
                put,
                "x",
                car,
            )
        says(
            "MisuseError: the engine is closed: use it and its values before close()",
            car,
            [1],
        )

    def test_callbacks(self):
        says, register = self.says, self.engine.register
        says(
            "TypeError: function must be callable, not int: pass it without calling",
            register,
            "f",
            3,
        )
        says("TypeError: function is async", register, "f", fetch)
        says("ConversionError: fetch is async", self.engine.set, "f", fetch)
        says(
            "ValueError: arity must be a count, or -1 for any, not -2",
            register,
            "f",
            max,
            arity=-2,
        )
        register("index", lambda key: {key: 1})
        says(
            "ScriptError: <eval>:1:1: index takes 1 argument, but got 2",
            self.scheme,
            "(index 1 2)",
        )
        says(
            "ScriptError: <eval>:1:1: the result of index: a record's key must be",
            self.scheme,
            "(index 1)",
        )
        with Engine(resolver=lambda dialect, name: b"") as engine:
            says(
                "ScriptError: <eval>:1:9: TypeError: resolver must give a str or None, not bytes",
                engine.eval,
                "scheme",
                "(import (a))",
            )

    def test_limits(self):
        self.says(
            "DeniedError: <eval>:1:1: cannot read x: the read permission is denied; a flag of q_lang.Allow grants it",
            self.scheme,
            '(open-input-file "x")',
        )
        self.engine.limits = Limits(bytes=64)
        with self.assertRaisesRegex(q_lang.MemoryLimitError, "limit of 64 bytes"):
            self.scheme("(make-vector 100000 0)")
        self.engine.limits = Limits(seconds=0.002)
        with self.assertRaisesRegex(q_lang.TimeLimitError, "limit of 2ms"):
            self.scheme(SPIN)

    def test_a_traceback_names_the_public_class(self):
        self.assertEqual(repr(q_lang.ScriptError), "<class 'q_lang.ScriptError'>")
