"""`Engine`, the way in."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from . import _abi, _from_script, _to_script
from ._abi import encode_name, lib
from ._core import Core
from ._options import Allow, Limits, Usage
from ._values import NO_RESULT, Function

_Self = TypeVar("_Self", bound="Engine")


class Engine:
    """Runs scripts in "q", "scheme", "lisp", "kdb", "equational", "qbal" and "sq".

    Threads take turns at an engine, and only `interrupt` does not wait for its turn.
    An engine that is not closed is freed with the last of its values.
    """

    def __init__(
        self,
        *,
        allow: Allow = Allow.NOTHING,
        limits: Limits | None = None,
        stdout: Callable[[str], object] | None = None,
        stderr: Callable[[str], object] | None = None,
        resolver: Callable[[str, str], str | None] | None = None,
        jit: bool = True,
        ctrl_c: bool = True,
    ) -> None:
        """Makes an engine.

        `stdout` and `stderr` take what scripts write. `resolver` takes a dialect and a
        module's name, and gives its source or `None`. If `ctrl_c` is set, SIGINT stops
        a call from the main thread.
        """
        if not isinstance(allow, Allow):
            raise TypeError(f"allow must be like Allow.READ | Allow.ENV, not {allow!r}")
        flags = allow.value | (0 if jit else _abi.NO_JIT)
        self._core = Core(flags, ctrl_c, _from_script.convert)
        if limits is not None:
            self.limits = limits
        if stdout is not None:
            self._hook(_abi.HOOK_STDOUT, "stdout", _writer("stdout", stdout))
        if stderr is not None:
            self._hook(_abi.HOOK_STDERR, "stderr", _writer("stderr", stderr))
        if resolver is not None:
            self._hook(_abi.HOOK_IMPORT, "resolver", _importer(resolver))

    def __enter__(self: _Self) -> _Self:  # noqa: PYI019
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees the engine and all that it holds. Closing twice is fine."""
        self._core.close()

    def eval(self, dialect: str, source: str, file: str | None = None) -> Any:
        """Runs source, and gives the first result of its last statement, or `NO_RESULT`.

        `file` is its name in errors.
        """
        return self._read(lib.q_eval, dialect, source, file)

    def compile(self, dialect: str, source: str, file: str | None = None) -> Function:
        """A function of no arguments that runs the source."""
        return cast(Function, self._read(lib.q_compile, dialect, source, file))

    def results(
        self, dialect: str, source: str, file: str | None = None
    ) -> Iterator[Any]:
        """Gives every result of the source, each computed when it is asked for."""
        return self.compile(dialect, source, file).results()

    def get(self, dialect: str, name: str) -> Any:
        """The value of a name at a dialect's top level, or `NO_RESULT`."""
        return self._answer(
            lib.q_get, encode_name(dialect, "dialect"), encode_name(name, "name")
        )

    def set(self, name: str, value: object) -> None:
        """Sets a global that every dialect sees."""
        self._define(name, lambda: _to_script.convert(self._core, value))

    def register(
        self, name: str, function: Callable[..., object], *, arity: int | None = None
    ) -> None:
        """Sets a global to a callable. Its signature gives the arity; -1 is any."""
        _require_callable(
            "function", function, "pass it without calling it, or use set"
        )
        if not isinstance(arity, int | None):
            raise TypeError(f"arity must be an int, not {arity!r}")
        if arity is not None and not -1 <= arity < 2**31:
            raise ValueError(f"arity must be a count, or -1 for any, not {arity}")
        self._define(
            name, lambda: _to_script.function(self._core, name, function, arity)
        )

    def interrupt(self) -> None:
        """Stops the current call, from any thread. An idle engine ignores it."""
        self._core.interrupt()

    def collect(self) -> None:
        """Frees all garbage now, and so the Python objects that only it refers to."""
        core = self._core
        core.run(lambda: core.check(lib.q_collect(core.pointer)))

    @property
    def limits(self) -> Limits:
        """The limits, which may be replaced."""
        return self._core.limits

    @limits.setter
    def limits(self, limits: Limits) -> None:
        if not isinstance(limits, Limits):
            raise TypeError(f"limits must be like Limits(steps=1000), not {limits!r}")
        core = self._core
        wanted = {
            _abi.LIMIT_STEPS: limits.steps,
            _abi.LIMIT_MILLIS: math.ceil((limits.seconds or 0) * 1000),
            _abi.LIMIT_BYTES: limits.bytes,
            _abi.LIMIT_DEPTH: limits.depth,
        }

        def apply() -> None:
            for which, limit in wanted.items():
                core.check(lib.q_limit(core.pointer, which, limit or 0))
            core.limits = limits

        core.run(apply)

    @property
    def usage(self) -> Usage:
        """What the engine is using now."""
        core = self._core

        def measure() -> Usage:
            size = lib.q_stat(core.pointer, _abi.STAT_BYTES)
            return Usage(
                bytes=size,
                handles=lib.q_stat(core.pointer, _abi.STAT_HANDLES),
                steps=core.steps,
            )

        return core.run(measure)

    def _read(
        self, reader: Callable[..., int], dialect: str, source: str, file: str | None
    ) -> Any:
        if not isinstance(source, str):
            is_file = isinstance(source, os.PathLike) or hasattr(source, "read")
            remedy = ": read the file, and pass its text" if is_file else ""
            raise TypeError(
                f"source must be a str, not {type(source).__name__}{remedy}"
            )
        text, name = (
            source.encode(),
            None if file is None else encode_name(file, "file"),
        )
        return self._answer(
            reader, encode_name(dialect, "dialect"), name, text, len(text)
        )

    def _answer(self, function: Callable[..., int], *arguments: object) -> Any:
        core = self._core
        return core.run(
            lambda: _from_script.convert(core, core.run_script(function, *arguments))
        )

    def _define(self, name: str, make: Callable[[], int]) -> None:
        core, text = self._core, encode_name(name, "name")
        core.run(lambda: core.check(lib.q_set(core.pointer, text, make())))

    def _hook(self, which: int, name: str, code: Callable[..., object]) -> None:
        core = self._core

        def install() -> None:
            hook = _to_script.function(core, name, code)
            core.check(lib.q_hook(core.pointer, which, hook))

        core.run(install)


def _require_callable(what: str, code: object, remedy: str) -> None:
    if not callable(code):
        raise TypeError(f"{what} must be callable, not {type(code).__name__}: {remedy}")
    if inspect.iscoroutinefunction(code):
        raise TypeError(f"{what} is async, but scripts can call only a plain function")


def _writer(what: str, write: Callable[[str], object]) -> Callable[[str], None]:
    _require_callable(what, write, "for a file, pass its write method")

    def hook(text: str) -> None:
        write(text)

    return hook


def _importer(
    resolve: Callable[[str, str], str | None],
) -> Callable[[str, str], object]:
    _require_callable("resolver", resolve, "it takes a dialect and a module's name")

    def hook(dialect: str, name: str) -> object:
        source = resolve(dialect, name)
        if not isinstance(source, str | None):
            raise TypeError(
                f"resolver must give a str or None, not {type(source).__name__}"
            )
        return NO_RESULT if source is None else source

    return hook
