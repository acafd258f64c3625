"""Finding the code in the manual and in the help, and comparing output with what is shown."""

import argparse
import re
import shlex
import textwrap
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from pyceul.cli._main import _parser

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
_FENCE = re.compile(r"^ *(```|~~~) *(\S*)[^\n]*\n(.*?)^ *\1$", re.MULTILINE | re.DOTALL)
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]+|\S")


class Block(NamedTuple):
    page: str
    language: str
    text: str


class Command(NamedTuple):
    words: tuple[str, ...]
    shown: str = ""

    def __str__(self):
        return shlex.join(self.words)


def blocks(*languages):
    """Return the fenced blocks in these languages, or in all."""
    return [
        Block(page, language, textwrap.dedent(code))
        for page, text in PAGES.items()
        for _, language, code in _FENCE.findall(text)
        if language in languages or not languages
    ]


def prose(page):
    return _FENCE.sub("", PAGES[page])


def spans(page):
    """Return the code that stands within a page's sentences and tables."""
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def parsers(parser=None):
    """Return the parser of each command, by its words."""
    parser = parser or _parser()
    found = {parser.prog: parser}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for own in action.choices.values():
                found |= parsers(own)
    return found


def script(text):
    """Return the commands of a shell script."""
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", "").splitlines())
    return [Command(tuple(words)) for words in lines if words]


def session(text):
    """Return the commands after each prompt, with the output that follows them."""
    before, *turns = re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)
    assert not before, f"a console block must begin with a prompt: {before!r}"
    parts = (turn.partition("\n") for turn in turns)
    return [script(line)[0]._replace(shown=shown) for line, _, shown in parts]


def agrees(shown, printed):
    """Compare word by word. `...` stands for any text, and a number's last digit may differ."""
    first, *pieces = [_TOKEN.findall(piece) for piece in shown.split("...")]
    words = _TOKEN.findall(printed.replace("...", ""))

    def lies_at(piece, start):
        found = words[start : start + len(piece)]
        return len(found) == len(piece) and all(map(_is_same, piece, found))

    if not lies_at(first, 0):
        return False
    if not pieces:
        return len(first) == len(words)
    *middle, last = pieces
    done = len(first)
    for piece in middle:
        while not lies_at(piece, done):
            done += 1
            if done > len(words):
                return False
        done += len(piece)
    return done + len(last) <= len(words) and lies_at(last, len(words) - len(last))


def _is_same(shown, printed):
    if shown == printed or not all(re.fullmatch(_NUMBER, word) for word in (shown, printed)):
        return shown == printed
    one, other = Decimal(shown), Decimal(printed)
    # The finer of the two, since printing drops zeros at the end. Whole numbers are exact.
    place = min(one.as_tuple().exponent, other.as_tuple().exponent)
    last_digit = Decimal(10) ** place if place < 0 else 0
    return abs(one - other) <= max(last_digit, abs(one) * Decimal("1e-15"))
