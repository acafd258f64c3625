"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from pyceul._arguments import Floats

_MISSING = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_NOT_PLAIN = re.compile(r"[^0-9.eE+ -]")
_GROUP_MARKS = "'\u2019 \u00a0\u202f\u2009"
# A typeset minus, Fortran's exponent, and the full-width forms of East Asian keyboards.
_SPELLINGS = {0x2212: "-", ord("d"): "e"} | {0xFEE0 + ord(c): c for c in "0123456789+-."}
_OTHER_MARK = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{other}{_GROUP_MARKS}]\d{{3}})+([{mark}]\d*)?", re.ASCII
    )
    for mark, other in _OTHER_MARK.items()
}


def is_missing(text: str) -> bool:
    """Say whether a cell is blank, or holds a usual word for that."""
    return text.lower() in _MISSING


def parse_number(text: str, decimal_mark: str) -> float | None:
    """Return the finite number in a cell, or None if it does not hold one."""
    text = text.lower().translate(_SPELLINGS)
    if _GROUPED[decimal_mark].fullmatch(text):
        text = re.sub(f"[{_OTHER_MARK[decimal_mark]}{_GROUP_MARKS}]", "", text)
    elif _OTHER_MARK[decimal_mark] in text:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def parse_numbers(cells: Sequence[str], decimal_mark: str) -> Floats:
    """Return the numbers in a column, with NaN for each cell that does not hold one."""
    numbers = plain_numbers(cells) if decimal_mark == "." else None
    if numbers is None:
        return np.array([parse_number(text.strip(), decimal_mark) for text in cells], np.float64)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def plain_numbers(cells: Sequence[str]) -> Floats | None:
    """Return a column at once if each cell is blank or as a program writes it; otherwise None."""
    if _NOT_PLAIN.search("".join(cells)):
        return None
    try:
        return np.array([float(text or "nan") for text in cells])
    except ValueError:
        return None


def find_decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """Return the decimal mark that these (line, text) cells prove, or raise ValueError."""
    proofs: dict[str, tuple[int, str]] = {}
    doubt = None
    for line, text in cells:
        if "." in text or "," in text:
            marks = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(marks) == 1:
                proofs.setdefault(marks[0], (line, text))
            elif marks and ("," in text or delimiter == ";"):
                doubt = doubt or (line, text)
    if len(proofs) == 2:
        places = " and ".join(f"line {line} has {text!r}" for line, text in proofs.values())
        raise ValueError(f"{places}; use one decimal mark throughout")
    if doubt and not proofs:
        raise ValueError(
            f"line {doubt[0]} has {doubt[1]!r}, whose mark could be decimal or separate thousands; "
            "add a digit to it, or drop the separator"
        )
    return next(iter(proofs), ".")
