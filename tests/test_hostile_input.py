"""NaN, infinities, and empty, huge and strided arrays never crash or hang a public function.

The examples in the docstrings supply a good call of each function, whose arguments are then spoiled
one at a time. A seeded share of those calls is made; set HOSTILE=all for every one, and for the
examples of the manual too.
"""

import ast
import doctest
import inspect
import os
import signal
import sys
import warnings
import zlib
from contextlib import contextmanager
from pathlib import Path

import interface
import numpy as np
import pytest

from pyceul import PyceulError

EVERYTHING = os.environ.get("HOSTILE") == "all"
SPOILS_A_CALL, PATIENCE = 3, 30
SLOW_TO_REFUSE = (1e308, -1e308) if EVERYTHING else ()
REFUSALS = (ValueError, TypeError, PyceulError, MemoryError)
PUBLIC = {name: value for name, value in interface.public_objects() if callable(value)}
NAMES = {id(getattr(value, "__func__", value)): name for name, value in PUBLIC.items()}
EXAMPLES = {name: value for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")}
if EVERYTHING:
    EXAMPLES |= {page.name: page for page in (Path(__file__).parents[1] / "docs").glob("*.md")}


class Recording(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.Call(ast.Name("recorded", ast.Load()), [node.func, *node.args], node.keywords)


def calls_in(source):
    """Run an example, and return its first good call of each public function."""
    calls = {}

    def recorded(function, /, *arguments, **keywords):
        result = function(*arguments, **keywords)
        if name := NAMES.get(id(getattr(function, "__func__", function))):
            calls.setdefault(name, (function, dict(enumerate(arguments)) | keywords))
        return result

    is_page = isinstance(source, Path)
    home = sys.modules.get(getattr(source, "__module__", None) or "ceulib.ufuncs")
    space = ({} if is_page else dict(vars(home))) | {"recorded": recorded}
    text = source.read_text() if is_page else inspect.getdoc(source)
    for example in doctest.DocTestParser().get_examples(text):
        if not example.exc_msg:
            tree = ast.fix_missing_locations(Recording().visit(ast.parse(example.source)))
            exec(compile(tree, "<example>", "exec"), space)
    return calls


def spoiled(value):
    """Yield the name and the value of each hostile stand-in for numbers."""
    try:
        numbers = np.asarray(value)
    except (ValueError, TypeError):
        return
    if numbers.dtype.kind not in "if" or not numbers.size:
        return
    for bad in (np.nan, np.inf, -np.inf, 5e-324, 0.0, *SLOW_TO_REFUSE):
        entries = numbers.astype(float)
        entries.flat[-1] = bad
        yield repr(bad), entries[()]
    yield "empty", np.empty((0, *numbers.shape[1:]))
    yield "vast", np.broadcast_to(numbers, (10**13, *numbers.shape))
    if isinstance(value, int):
        yield from ((str(bad), bad) for bad in ((-1, 2**31, 10**30) if EVERYTHING else (-1,)))
    if numbers.ndim:
        yield "long", np.broadcast_to(numbers[:1], (10**13, *numbers.shape[1:]))
        packed = np.zeros(
            numbers.shape[::-1], [("gap", "u1"), ("value", numbers.dtype.newbyteorder())]
        )
        strided = packed["value"].T[::-1]
        strided[...] = numbers
        strided.flags.writeable = False
        yield "strided", strided


class HangError(BaseException):
    pass


@contextmanager
def patience():
    def give_up(*_):
        raise HangError

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def fault_of(function, given, must_work):
    arguments = [value for key, value in given.items() if isinstance(key, int)]
    try:
        with patience():
            function(*arguments, **{key: v for key, v in given.items() if isinstance(key, str)})
    except (Exception, HangError) as error:
        is_refusal = isinstance(error, REFUSALS) or "the series overflows" in str(error)
        return repr(error)[:200] if must_work or not is_refusal else None
    return None


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_answer_or_a_refusal(example):
    random, faults = np.random.default_rng(zlib.crc32(example.encode())), []
    with warnings.catch_warnings(action="ignore"):
        for name, (function, given) in calls_in(EXAMPLES[example]).items():
            trials = [(key, *bad) for key, value in given.items() for bad in spoiled(value)]
            for index in random.permutation(len(trials))[: None if EVERYTHING else SPOILS_A_CALL]:
                key, label, value = trials[index]
                must_work = (
                    label == "strided" and isinstance(given[key], np.ndarray) and key != "out"
                )
                if fault := fault_of(function, given | {key: value}, must_work):
                    faults.append(f"{name}, argument {key} {label}: {fault}")
    assert not faults, "\n".join(faults)
