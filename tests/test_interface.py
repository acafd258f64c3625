"""What has been released keeps working."""

import inspect

import interface
import pytest


def test_nothing_released_has_gone_or_changed():
    assert interface.breaches(interface.released(), interface.interface()) == []


def test_all_that_is_public_is_listed():
    assert interface.interface() == interface.released(), "run tools/interface.py"


def test_all_that_is_public_is_documented():
    functions = {name: own for name, own in interface.public_objects() if callable(own)}
    assert [n for n, own in functions.items() if "__" not in n and not inspect.getdoc(own)] == []


@pytest.mark.parametrize(
    ("new", "is_breach"),
    [
        (["a", "b=1", "*", "c=2", "d=3"], False),
        (["a=0", "b=1", "c=2"], False),
        (["b=1", "a", "*", "c=2"], True),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "b=5", "*", "c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "c=2", "d"], True),
    ],
)
def test_a_breach_is_recognised(new, is_breach):
    assert bool(interface.breach(["a", "b=1", "*", "c=2"], new)) == is_breach
