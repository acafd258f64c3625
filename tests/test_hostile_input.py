"""NaN, infinities, and empty, huge and strided arrays never crash or hang a public function.

The examples in the docstrings, and `good_calls.py` for the rest, supply a good call of each
function. Its arguments, the optional ones included, are then spoiled one at a time. A seeded share
of those calls is made; set HOSTILE=all for every one, and for the examples of the manual too.
"""

import ast
import dataclasses
import doctest
import inspect
import os
import re
import signal
import sys
import warnings
import zlib
from contextlib import contextmanager
from pathlib import Path

import good_calls
import interface
import numpy as np
import pytest

from pyceul import PyceulError

EVERYTHING = os.environ.get("HOSTILE") == "all"
SPOILS_A_CALL, PATIENCE = 3, 30
SLOW_TO_REFUSE = (1e308, -1e308) if EVERYTHING else ()
REFUSALS = (ValueError, TypeError, PyceulError, MemoryError)
PUBLIC = {name: value for name, value in interface.public_objects() if callable(value)}
# What has two names, as a ufunc has, goes by the last.
NAMES = {id(value): name for name, value in PUBLIC.items()}
# A refusal may advise only an option that the function has.
ADVICE = re.compile(r"(?:with a|Raise) (checkpoint|max_steps)")
NUMERICAL = re.compile(r"\b(ArrayLike|Floats|float|int|SupportsIndex|Any)\b")


def name_of(function):
    """Return the public name of what is called. A method that is inherited goes by its heir."""
    if id(function) in NAMES:
        return NAMES[id(function)]
    is_method = inspect.ismethod(function)
    owner, member = (function.__self__, function.__name__) if is_method else (function, "__call__")
    kind = owner if is_method and inspect.isclass(owner) else type(owner)
    names = (f"{NAMES.get(id(base))}.{member}" for base in kind.__mro__)
    return next((name for name in names if name in PUBLIC), None)


def example_of(source):
    """Return the statements of a docstring or a page, and the names that they start with."""
    is_page = isinstance(source, Path)
    text = source.read_text() if is_page else inspect.getdoc(source)
    home = sys.modules.get(getattr(source, "__module__", None) or "ceulib.ufuncs")
    examples = doctest.DocTestParser().get_examples(text)
    return [own.source for own in examples if not own.exc_msg], {} if is_page else vars(home)


EXAMPLES = {name: example_of(own) for name, own in PUBLIC.items() if ">>>" in (own.__doc__ or "")}
EXAMPLES |= {
    f"calls of {name}": ([f"it = {making}", *calls], vars(good_calls))
    for name, (making, *calls) in good_calls.CALLS.items()
}
if EVERYTHING:
    PAGES = (Path(__file__).parents[1] / "docs").glob("*.md")
    EXAMPLES |= {page.name: example_of(page) for page in PAGES}


def why_not_fuzzed(name):
    value, (owner, _, member) = PUBLIC[name], name.rpartition(".")
    is_member = inspect.isclass(PUBLIC.get(owner))
    if value.__name__ != member if is_member else NAMES[id(value)] != name:
        return "it is fuzzed under another name"
    if inspect.isclass(value):
        if issubclass(value, Exception):
            return "it is an exception"
        listed = inspect.signature(value).parameters.values()
        if any(own.name[0] == "_" and own.default is own.empty for own in listed):
            return "only the library makes one"
        is_record = dataclasses.is_dataclass(value) or issubclass(value, tuple)
        if is_record and not hasattr(value, "__post_init__"):
            return "it only holds what it is given"
    elif not isinstance(value, np.ufunc):
        listed = inspect.signature(value).parameters.values()
        hints = [str(own.annotation) for own in listed if own.name != "self"]
        if not any("_empty" in hint or NUMERICAL.search(hint) for hint in hints):
            return "it takes no numbers"
    return good_calls.EXEMPT.get(name)


def example_with(name):
    """Return the example that must call this. Running the example checks that it does."""
    owner, _, member = name.rpartition(".")
    if not inspect.isclass(PUBLIC.get(owner)):
        places, call = (f"calls of {name}", name), rf"\b{member}\("
    else:
        special = {"__call__": r"\bit\(", "__getitem__": r"\bit\["}
        places, call = (f"calls of {owner}", name, owner), special.get(member, rf"\.{member}\(")
    for place in (place for place in places if place in EXAMPLES):
        if any(re.search(call, statement) for statement in EXAMPLES[place][0]):
            return place
    return None


WANTED = {name: example_with(name) for name in PUBLIC if not why_not_fuzzed(name)}


class Recording(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.Call(ast.Name("recorded", ast.Load()), [node.func, *node.args], node.keywords)

    def visit_Subscript(self, node):
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load) or not isinstance(node.slice, ast.Constant):
            return node
        return ast.Call(ast.Name("indexed", ast.Load()), [node.value, node.slice], [])

    def visit_FunctionDef(self, node):
        # Numba must see a function as it is written.
        return node if node.decorator_list else self.generic_visit(node)


def calls_in(statements, names):
    """Run an example, and return its first good call of each public function."""
    calls = {}

    def recorded(function, /, *arguments, **keywords):
        result = function(*arguments, **keywords)
        if name := name_of(function):
            calls.setdefault(name, (function, dict(enumerate(arguments)) | keywords))
        return result

    def indexed(whole, index):
        return recorded(whole.__getitem__, index) if id(type(whole)) in NAMES else whole[index]

    space = names | {"recorded": recorded, "indexed": indexed}
    for statement in statements:
        tree = ast.fix_missing_locations(Recording().visit(ast.parse(statement)))
        exec(compile(tree, "<example>", "exec"), space)
    return calls


def left_out(function, given):
    """Yield the name of each optional number that a call leaves out, and a value of its type."""
    if isinstance(function, np.ufunc):
        return
    for place, own in enumerate(inspect.signature(function).parameters.values()):
        is_given = own.name in given or (place in given and own.kind is not own.KEYWORD_ONLY)
        if is_given or own.default is own.empty or own.kind is own.POSITIONAL_ONLY:
            continue
        annotation = str(own.annotation)
        if own.default is not None:
            yield own.name, own.default
        elif "Mapping" not in annotation and (hint := NUMERICAL.search(annotation)):
            yield own.name, {"int": 1, "SupportsIndex": 1, "float": 1.0}.get(hint[1], [1.0])


def trials_of(function, given):
    values = [*given.items(), *left_out(function, given)]
    return [(key, *bad) for key, value in values for bad in spoiled(value)]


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


def fault_of(function, given, key, label, value):
    must_work = label == "strided" and isinstance(given.get(key), np.ndarray) and key != "out"
    # As in NumPy, a bad index raises IndexError.
    is_index = getattr(function, "__name__", "") == "__getitem__"
    refusals = (*REFUSALS, IndexError) if is_index else REFUSALS
    given = given | {key: value}
    arguments = [value for key, value in given.items() if isinstance(key, int)]
    try:
        with patience():
            function(*arguments, **{key: v for key, v in given.items() if isinstance(key, str)})
    except (Exception, HangError) as error:
        is_refusal = isinstance(error, refusals) or "the series overflows" in str(error)
        for option in set(ADVICE.findall(str(error))):
            is_refusal &= option in inspect.signature(function).parameters
        return repr(error)[:200] if must_work or not is_refusal else None
    return None


def test_every_released_callable_is_fuzzed_or_has_a_reason():
    released = interface.released()
    assert [name for name, place in WANTED.items() if name in released and not place] == []


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_answer_or_a_refusal(example):
    random, faults = np.random.default_rng(zlib.crc32(example.encode())), []
    with warnings.catch_warnings(action="ignore"):
        calls = calls_in(*EXAMPLES[example])
        owed = [name for name, place in WANTED.items() if place == example]
        assert [name for name in owed if name not in calls] == []
        for name in owed if example.startswith("calls of") else calls:
            function, given = calls[name]
            trials = trials_of(function, given)
            for index in random.permutation(len(trials))[: None if EVERYTHING else SPOILS_A_CALL]:
                key, label, value = trials[index]
                if fault := fault_of(function, given, key, label, value):
                    faults.append(f"{name}, argument {key} {label}: {fault}")
    assert not faults, "\n".join(faults)
