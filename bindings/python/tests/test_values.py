import copy
import ctypes
import pickle
import weakref
from array import array
from itertools import islice

import numpy

import q_lang
from q_lang import NO_RESULT, ConversionError, Limits
from support import EngineTest, Thing


class Values(EngineTest):
    def test_native_values_go_both_ways(self):
        for value in (
            *(None, True, False, 0, -(2**63), 2**63, -(10**30), 1.5, float("inf")),
            *("", "5 €\0😀", b"\0\xff", [], {}, [1, [None, "a"], {"b": [2.5]}]),
        ):
            with self.subTest(value=value):
                self.assertEqual(self.echo(value), value)
                self.assertIs(type(self.echo(value)), type(value))
        self.assertEqual(self.echo((1, 2)), [1, 2])

    def test_integers_have_any_size(self):
        self.engine.set("n", 7**9000)
        self.assertTrue(self.scheme("(- (* n 7))") == -(7**9001))

    def test_scripts_make_native_values(self):
        self.assertEqual(self.scheme('\'(1 #(2.5 "a") ())'), [1, [2.5, "a"], []])
        self.assertEqual(self.scheme("(bytevector 1 2)"), b"\1\2")
        self.assertEqual(list(self.q("(:|b=3; :|a=b+1)").items()), [("b", 3), ("a", 4)])
        self.assertIsNone(self.scheme("(if #f #f)"))
        self.engine.set("order", {"price": 2.5, "qty": 4})
        self.assertEqual(self.q("order'price * order'qty"), 10)

    def test_no_result_is_not_an_error(self):
        self.assertIs(self.q("3<2"), NO_RESULT)
        self.assertFalse(NO_RESULT)
        self.assertIs(self.engine.get("scheme", "unknown"), NO_RESULT)

    def test_other_values_stay_in_the_engine(self):
        quarter = self.scheme("1/4")
        self.assertEqual((float(quarter), quarter.print("scheme")), (0.25, "1/4"))
        self.assertEqual(self.scheme("*")(copy.deepcopy(quarter), 8), 2)
        self.assertRaises(TypeError, pickle.dumps, quarter)
        self.assertIsInstance(self.q("'NONE"), q_lang.Value)
        self.assertIsInstance(self.q("(:t = table; t 1 := t; t)"), q_lang.Value)

    def test_bad_values_are_refused(self):
        cycle = []
        cycle.append(cycle)
        for value in (cycle, {1: 2}, {"a\0": 1}, "\ud800", [NO_RESULT]):
            self.assertRaises(ConversionError, self.echo, value)
        with self.assertRaisesRegex(ConversionError, "contains itself"):
            self.scheme("(let ((v (vector 0))) (vector-set! v 0 v) v)")

    def test_copying_keeps_to_the_limits(self):
        vast = self.engine.compile(
            "scheme",
            "(do ((i 0 (+ i 1)) (v (make-vector 500 1) (vector v v))) ((= i 60) v))",
        )
        room = self.engine.usage.bytes + (1 << 20)
        for limits, error in (
            (Limits(steps=50_000), q_lang.StepLimitError),
            (Limits(seconds=0.2), q_lang.TimeLimitError),
            (Limits(bytes=room), q_lang.MemoryLimitError),
        ):
            self.engine.limits = limits
            self.assertRaises(error, vast)

    def test_an_endless_sequence_is_an_iterator(self):
        odd = self.q("1 by 2")
        self.assertEqual(next(odd), 1)
        self.assertEqual(list(islice(odd, 3)), [3, 5, 7])
        self.assertEqual(next(self.echo(odd)), 1)
        self.assertEqual(list(self.q("1 to 4")), [1, 2, 3])

    def test_objects_pass_by_reference(self):
        thing, items = Thing(), [1]
        self.assertIs(self.echo([thing])[0], thing)
        self.assertIs(self.echo(q_lang.Opaque(items)), items)
        watcher = weakref.ref(thing)
        del thing
        self.engine.collect()
        self.assertIsNone(watcher())


class Arrays(EngineTest):
    def test_arrays_are_not_copied(self):
        ref = self.scheme("vector-ref")
        for items in (
            array("d", [1, 2]),
            array("q", [1, 2]),
            numpy.arange(2),
            numpy.ones(2),
        ):
            self.assertIs(self.echo(items), items)
            self.assertEqual(self.q("echoed 1"), items[1])
            self.assertEqual(ref(items, 1), items[1])
        before = self.engine.usage.bytes
        self.engine.set("large", numpy.zeros(1_000_000))
        self.assertLess(self.engine.usage.bytes, before + 100_000)

    def test_scripts_cannot_write_to_them(self):
        items = numpy.ones(2)
        items.flags.writeable = False
        self.assertIs(self.echo(items), items)
        self.assertRaises(q_lang.ScriptError, self.scheme, "(vector-set! echoed 0 2.0)")
        self.assertEqual(items[0], 1)

    def test_they_cannot_be_resized_until_collected(self):
        items = bytearray(b"ab")
        self.engine.set("items", items)
        self.assertRaises(BufferError, items.append, 0)
        self.engine.set("items", 0)
        self.engine.collect()
        items.append(0)

    def test_other_layouts_are_copied(self):
        self.assertEqual(self.echo(array("f", [1.5])), [1.5])
        self.assertEqual(self.echo(numpy.arange(6)[::2]), [0, 2, 4])
        self.assertEqual(self.echo(numpy.eye(2)), [[1, 0], [0, 1]])
        self.assertEqual(self.echo(memoryview(bytes(9))[1:].cast("d")), [0])
        self.assertEqual(self.echo([numpy.int32(3), numpy.True_]), [3, True])

    def test_a_ctypes_array_is_shared(self):
        items = (ctypes.c_double * 2)(1, 2)
        self.assertIs(self.echo(items), items)

    def test_empty_arrays(self):
        self.assertEqual(len(self.echo(b"")), 0)
        self.assertEqual(len(self.echo(array("d"))), 0)

    def test_unreadable_formats_are_refused(self):
        for kind in ("complex128", ">f8", "datetime64[s]"):
            self.assertRaises(ConversionError, self.echo, numpy.zeros(2, kind))
