"""List the public names, their signatures and the command line's flags.

Run it to bring tests/data/interface.txt up to date. It only adds: a line that has been released
stays, and tests/test_interface.py fails if the package stops honouring it.
"""

import argparse
import dataclasses
import importlib
import inspect
import re
from functools import cached_property
from pathlib import Path

import numpy as np

import pyceul
from pyceul.cli._main import _parser

LIST = Path(__file__).parents[1] / "tests" / "data" / "interface.txt"
_OPERATORS = {"__call__", "__getitem__", "__iter__", "__len__"}


def modules():
    own = [name for name in pyceul.__all__ if inspect.ismodule(getattr(pyceul, name))]
    names = ["ceulib", "ceulib.ufuncs", "pyceul", "pyceul.cli", *(f"pyceul.{name}" for name in own)]
    return [importlib.import_module(name) for name in names]


def public_objects():
    """Yield the dotted name and the object of all that is public, the classes' members included."""
    for module in modules():
        for name in module.__all__:
            yield f"{module.__name__}.{name}", (value := getattr(module, name))
            if inspect.isclass(value):
                for member, own in _members(value):
                    yield f"{module.__name__}.{name}.{member}", own


def _members(cls):
    found = (
        {own.name: None for own in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else {}
    )
    for base in cls.__mro__[::-1]:
        if base.__module__.startswith("pyceul"):
            found |= {name: inspect.getattr_static(cls, name) for name in vars(base)}
    for name, value in found.items():
        if not name.startswith("_") or name in _OPERATORS:
            is_function = callable(value) or isinstance(value, classmethod)
            is_data = isinstance(value, property | cached_property) or not is_function
            yield name, None if is_data else getattr(cls, name)


def parameters(value):
    """Return the parameters as text, or None for what users do not call."""
    if isinstance(value, np.ufunc):
        return [f"x{i}" for i in range(value.nin)]
    try:
        listed = list(inspect.signature(value).parameters.values())
    except (TypeError, ValueError):
        return None
    if inspect.isclass(value) and any(own.name.startswith("_") for own in listed):
        return None
    texts = []
    for own in listed:
        if own.kind is own.KEYWORD_ONLY and not any(text.startswith("*") for text in texts):
            texts.append("*")
        plain = str(own.replace(annotation=own.empty))
        texts.append(re.sub(r"=<.*", "=...", plain.replace(", ", ",")))
    return [text for text in texts if text != "self"]


def commands(parser=None, words="pyceul"):
    for action in (parser or _parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                yield from commands(own, f"{words} {name}")
            continue
        for flag in action.option_strings or [f"<{action.dest}>"]:
            if flag not in ("-h", "--help"):
                yield f"{words} {flag}"
                yield from (f"{words} {flag} {choice}" for choice in action.choices or ())


def interface():
    """Return the parameters, or None, by name."""
    found = {name: parameters(value) for name, value in public_objects()}
    return found | dict.fromkeys(commands())


def released():
    found = {}
    for line in LIST.read_text().splitlines():
        name, bracket, rest = line.partition("(")
        found[name] = [text for text in rest[:-1].split(", ") if text] if bracket else None
    return found


def breach(old, new):
    """Say how a call that suited the old parameters could fail with the new ones."""
    if old is None:
        return None
    if new is None:
        return "it cannot be called any more"

    def by_position(texts):
        return texts[: next((i for i, text in enumerate(texts) if text[0] == "*"), len(texts))]

    before, after = by_position(old), by_position(new)
    if [text.split("=")[0] for text in after[: len(before)]] != [
        text.split("=")[0] for text in before
    ]:
        return "its positional arguments have moved"
    for text in old:
        if text != "*" and not any(own == text or own.startswith(f"{text}=") for own in new):
            return f"{text} is gone or has another default"
    required = [text for text in new if text not in old and "=" not in text and text[0] != "*"]
    return f"{required[0]} is now required" if required else None


def breaches(old, new):
    found = {
        name: breach(own, new[name]) if name in new else "it is gone" for name, own in old.items()
    }
    return [f"{name}: {cause}" for name, cause in found.items() if cause]


if __name__ == "__main__":
    now = interface()
    if LIST.exists() and (broken := breaches(released(), now)):
        raise SystemExit("\n".join(broken))
    lines = (name if own is None else f"{name}({', '.join(own)})" for name, own in now.items())
    LIST.write_text("".join(f"{line}\n" for line in sorted(lines)))
