"""Holds what the package exports to interface.txt, which may only grow."""

import dataclasses
import enum
import inspect
import os
import unittest
from pathlib import Path

import q_lang

RELEASED = Path(__file__).with_name("interface.txt")
PROTOCOLS = {"__call__", "__enter__", "__exit__", "__float__", "__iter__", "__next__"}


def signature(name, function):
    """A line for each parameter, so that an optional one can be added."""
    every = inspect.signature(function).parameters.values()
    parameters = [p for p in every if p.name != "self"]
    named = [p for p in parameters if p.kind is not p.VAR_POSITIONAL]
    required = [p.name for p in named if p.default is p.empty]
    yield f"{name}() requires {', '.join(required) or 'nothing'}"
    for place, p in enumerate(parameters):
        where = "" if p.kind is p.KEYWORD_ONLY else f" {place}"
        # How an enum shows itself differs between versions of Python.
        value = getattr(p.default, "value", p.default)
        default = "" if p.default is p.empty else f" = {value!r}"
        yield f"{name}() takes {p.name}{default}, {p.kind.description}{where}"


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{k} = {m.value}" for k, m in kind.__members__.items())
        return
    for base in kind.__mro__[1:]:
        if base.__module__ in ("q_lang", "builtins") and base is not object:
            yield f"{name} is a {base.__name__}"
    if "__init__" in vars(kind):
        yield from signature(name, kind)
    is_data = dataclasses.is_dataclass(kind)
    fields = [field.name for field in dataclasses.fields(kind)] if is_data else []
    for key, member in (vars(kind) | dict.fromkeys(fields)).items():
        if key.startswith("_") and key not in PROTOCOLS:
            continue
        if inspect.isfunction(member):
            yield from signature(f"{name}.{key}", member)
        elif isinstance(member, property) and member.fset:
            yield from (f"{name}.{key}", f"{name}.{key} can be set")
        else:
            yield f"{name}.{key} = {member}" if key == "status" else f"{name}.{key}"


def declarations():
    for name in q_lang.__all__:
        yield name
        if inspect.isclass(kind := getattr(q_lang, name)):
            yield from members(name, kind)
    yield from (f"Error.{key}" for key in vars(q_lang.Error("")))


class Interface(unittest.TestCase):
    def test_it_only_grows(self):
        released, current = set(RELEASED.read_text().splitlines()), set(declarations())
        lost = sorted(released - current)
        self.assertFalse(lost, "released programs rely on these, so restore them")
        if os.environ.get("SNAPSHOTS") == "overwrite":
            RELEASED.write_text("".join(f"{line}\n" for line in sorted(current)))
            return
        new = sorted(current - released)
        self.assertFalse(new, "to promise these for good, run with SNAPSHOTS=overwrite")

    def test_nothing_else_looks_public(self):
        public = {name for name in vars(q_lang) if not name.startswith("_")}
        self.assertEqual(public, set(q_lang.__all__))
