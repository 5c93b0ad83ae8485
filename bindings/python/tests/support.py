import gc
import unittest

from q_lang import Engine

SPIN = "(let spin () (spin))"


class Thing:
    """An object that scripts can only pass around."""


class EngineTest(unittest.TestCase):
    """Each test gets a new engine, and must leave no handle in it."""

    def setUp(self):
        self.engine = Engine()
        self.addCleanup(self.engine.close)
        # The first use of None makes the handles that the engine keeps for it.
        self.engine.set("nothing", None)
        self.handles = self.engine.usage.handles

    def tearDown(self):
        gc.collect()
        self.assertEqual(self.engine.usage.handles, self.handles)

    def q(self, source):
        return self.engine.eval("q", source)

    def scheme(self, source, file=None):
        return self.engine.eval("scheme", source, file)

    def echo(self, value):
        self.engine.set("echoed", value)
        return self.engine.get("q", "echoed")
