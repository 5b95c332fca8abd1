"""The comparison of names notices each sort of break, and lets additions pass."""

import json
from argparse import ArgumentParser
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location

import pytest

from tests.upgrade.name_promises import broken_names
from tests.upgrade.releases import SCRIPTS

IMPORTS = """
from dataclasses import dataclass
from datetime import date
from enum import Enum
from functools import cache
from logging import getLogger
from threading import Thread
from typing import NamedTuple, TypedDict
"""
DATA, INIT = "@dataclass\nclass C:", "class C:\n def __init__(self):"
BREAKS = [
    ("def f(): ...", "", "f: is gone"),
    ("def f(): ...", "f = 1", "f: was a function, and is a value"),
    ("def f(): ...", "import json as f", "f: was a function, and is a module"),
    ("def f(a): ...", "def f(): ...", "f: the parameter a is gone"),
    ("def f(**a): ...", "def f(): ...", "f: the parameter **kwargs is gone"),
    ("def f(): ...", "def f(*, a): ...", "f: the new parameter a is required"),
    ("def f(a, b): ...", "def f(b, a): ...", "f: the parameters (a, b) became (b, a)"),
    ("def f(*a): ...", "def f(b=1, *a): ...", "f: the parameters (*args) became (b, *args)"),
    ("def f(a): ...", "def f(*, a): ...", "f: the parameter a was POSITIONAL_OR_KEYWORD, and is KEYWORD_ONLY"),
    ("def f(a): ...", "def f(a, /): ...", "f: the parameter a was POSITIONAL_OR_KEYWORD, and is POSITIONAL_ONLY"),
    ("def f(a=1): ...", "def f(a): ...", "f: the parameter a has lost its default"),
    ("@cache\ndef f(a=1): ...", "@cache\ndef f(a=True): ...", "f: the default of a was 1, and is True"),
    ("class C:\n def m(self): ...", "class C: ...", "C.m: is gone"),
    ("class C:\n def m(self, a): ...", "class C:\n def m(self): ...", "C.m: the parameter a is gone"),
    ("class C:\n def __len__(self): ...", "class C: ...", "C.__len__: is gone"),
    ("class C:\n p = property(len)", "class C:\n def p(self): ...", "C.p: was a value, and is a function"),
    ("class C:\n class D:\n  X = 1", "class C:\n class D:\n  X = 2", "C.D.X: was 1, and is 2"),
    (f"{INIT} self.a = 1", f"{INIT} self.b = 1", "C.a: is gone"),
    (f"{DATA} a: int; b: int", f"{DATA} b: int; a: int", "C: the parameters (a, b) became (b, a)"),
    ("class C(NamedTuple): a: int", "class C(NamedTuple): a: int; b: int", "C: the new parameter b is required"),
    ("class C(TypedDict): a: int", "class C(TypedDict): b: int", "C.a: is gone"),
    ("class C(Enum): A = 1", "class C(Enum): B = 1", "C.A: is gone"),
    ("class C(Enum): A = 1", "class C(Enum): A = 2", "C.A: was 1, and is 2"),
    ("X, Y = 'a', 1", "X, Y = 'b', 1", "X: was 'a', and is 'b'"),
    ("X = date.min", "X = date.max", "X: was datetime.date(1, 1, 1), and is datetime.date(9999, 12, 31)"),
    ("X = getLogger('a')", "X = getLogger('b')", "X: was the logger a, and is the logger b"),
    ("X = (1, 2)", "X = (1,)", "X[1]: is gone"),
    ("X = (1,)", "X = (0, 1)", "X[0]: was 1, and is 0"),
    ("X = (1,)", "X = {1}", "X: was a sequence of 1, and is a set of 1"),
    ("X = {1, 2}", "X = {1, 3}", "X[2]: is gone"),
    ("X = {'a': len}", "X = {}", "X['a']: is gone"),
    ("X = {'a': [1]}", "X = {'a': [2]}", "X['a'][0]: was 1, and is 2"),
    ("X = {'a': 1, 'b': 2}", "X = {'b': 2, 'a': 1}", "X: is in another order"),
    (f"{DATA} a: int\nX = C(1)", f"{DATA} a: int\nX = C(2)", "X[a]: was 1, and is 2"),
]
ADDITIONS = [
    ("def f(a, *, b): ...", "def f(a, b, c=1, *rest, d=2, **more): ..."),
    ("def f(): ...", "def g(): ...\nf = g"),
    ("def _f(): ...", ""),
    ("from json import loads", ""),
    ("class C:\n def m(self): ...", "class B:\n def m(self): ...\nclass C(B): ..."),
    ("class C(Thread):\n def run(self): ...", "class C(Thread): ..."),
    ("class C:\n p = property(len)", f"{INIT} self.p = 1"),
    (f"{DATA} a: int\nX = C(1)", f"{DATA} a: int; b: int = 0\nX = C(1)"),
    ("class C(Enum): A = 1", "class C(Enum): A = 1; B = 2"),
    ("X, Y, Z = (1,), {2}, {'b': 1}", "X, Y, Z = (1, 0), {1, 2}, {'a': 0, 'b': 1}"),
]


@pytest.fixture(autouse=True)
def scripts_can_be_imported(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)


@pytest.fixture
def compare(tmp_path):
    describe, public_names = import_module("describing").describe, import_module("public_names").public_names

    def load(name, source):
        (tmp_path / name).write_text(IMPORTS + source)
        spec = spec_from_file_location("strikes", tmp_path / name)
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    def breaks(old_source, new_source):
        old, new = load("old.py", old_source), load("new.py", new_source)
        was = {name: describe(getattr(old, name)) for name in public_names(old)}
        now = {name: describe(getattr(new, name)) for name in was if hasattr(new, name)}
        return list(broken_names(*json.loads(json.dumps([was, now]))))

    return breaks


@pytest.mark.parametrize(("old", "new", "expected"), BREAKS)
def test_a_break_is_named(compare, old, new, expected):
    assert compare(old, new) == [expected]


@pytest.mark.parametrize(("old", "new"), ADDITIONS)
def test_an_addition_passes(compare, old, new):
    assert compare(old, new) == []


def test_a_name_in_all_is_public_though_it_is_imported(compare):
    assert compare("from json import loads\n__all__ = ['loads']", "") == ["loads: is gone"]


def command(*flags, **options):
    parser = ArgumentParser()
    parser.add_argument(*flags, **options)
    return {"run": import_module("commands").describe_parser(parser)}


def test_a_commands_flags_keep_their_spellings_defaults_and_choices():
    old = command("--format", "-f", choices=["csv", "json"], default="csv")
    wider = command("--format", "-f", choices=["csv", "json", "xlsx"], default="csv")
    assert list(broken_names(old, wider)) == []
    assert list(broken_names(old, command("--format", choices=["json"], default="json"))) == [
        "run: the default of --format was 'csv', and is 'json'",
        "run: the parameter -f is gone",
        "run.--format['choices']['csv']: is gone",
        "run.-f: is gone",
    ]
