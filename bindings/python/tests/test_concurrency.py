import faulthandler
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import q_lang
from support import SPIN, EngineTest


class Concurrency(EngineTest):
    def setUp(self):
        super().setUp()
        # A stop that does not work must not hang the run.
        faulthandler.dump_traceback_later(120, exit=True)
        self.addCleanup(faulthandler.cancel_dump_traceback_later)
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, inherited)

    def once_started(self, action):
        started = threading.Event()
        self.engine.register("started", started.set)
        thread = threading.Thread(target=lambda: started.wait(60) and action())
        thread.start()
        self.addCleanup(thread.join)

    def ctrl_c_once_started(self):
        self.once_started(lambda: os.kill(os.getpid(), signal.SIGINT))

    def test_threads_take_turns(self):
        self.engine.register("plus", lambda a, b: time.sleep(0) or a + b)
        bump = self.scheme("(let ((n 0)) (lambda (_) (set! n (plus n 1)) n))")
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(sorted(pool.map(bump, range(400))), list(range(1, 401)))

    def test_another_thread_can_interrupt(self):
        self.once_started(self.engine.interrupt)
        self.assertRaises(q_lang.InterruptError, self.scheme, f"(started) {SPIN}")
        self.engine.interrupt()
        self.assertEqual(self.q("1+1"), 2)

    def test_ctrl_c_stops_a_script(self):
        self.engine.register("tick", lambda: None)
        self.engine.register("nap", lambda: time.sleep(600))
        self.engine.register("other", lambda: q_lang.Engine().eval("scheme", SPIN))
        for body in (SPIN, "(nap)", "(other)", *["(guard (c (#t 0)) (tick))"] * 20):
            self.ctrl_c_once_started()
            with self.assertRaises(KeyboardInterrupt):
                self.scheme(f"(started) (let again () {body} (again))")
            self.assertEqual(self.q("1+1"), 2)
        self.assertRaises(KeyboardInterrupt, signal.raise_signal, signal.SIGINT)

    def test_the_hosts_own_handler_still_runs(self):
        seen = []
        signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
        self.ctrl_c_once_started()
        self.assertRaises(q_lang.InterruptError, self.scheme, f"(started) {SPIN}")
        self.assertEqual(seen, [signal.SIGINT])

    def test_ctrl_c_can_be_left_alone(self):
        seen = []
        signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
        with q_lang.Engine(ctrl_c=False) as engine:
            engine.register("press", lambda: signal.raise_signal(signal.SIGINT))
            source = "(press) (do ((i 0 (+ i 1))) ((= i 100000) i))"
            self.assertEqual(engine.eval("scheme", source), 100000)
        self.assertEqual(seen, [signal.SIGINT])
