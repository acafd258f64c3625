"""A digest of a computation's inputs that is the same in every process."""

import hashlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np


def fingerprint(value: Any) -> str:
    """Digest numbers, text, arrays, and containers, dataclasses and jets of them.

    A pickle would not do, since it records which equal objects happen to be the same one.
    """
    digest = hashlib.sha256()
    _feed(digest.update, value)
    return digest.hexdigest()


def _feed(update: Callable[[Any], None], value: Any) -> None:
    if isinstance(value, np.ndarray):
        update(f"{value.dtype.str}{value.shape}".encode())
        flags: Any = ["external_loop", "buffered", "zerosize_ok"]
        for piece in np.nditer(value, flags, order="C", buffersize=1 << 16):
            update(np.ascontiguousarray(piece))
    elif isinstance(value, np.generic):
        _feed(update, value.item())
    elif value is None or isinstance(value, int | float | complex | str | bytes | slice | Enum):
        update(f"{value!r};".encode())
    elif isinstance(value, list | tuple):
        update(f"({len(value)}".encode())
        for item in value:
            _feed(update, item)
    elif isinstance(value, dict):
        _feed(update, sorted(value.items()))
    elif is_dataclass(value):
        _feed(update, [type(value).__name__, *(getattr(value, own.name) for own in fields(value))])
    else:
        maker, arguments, *_ = value.__reduce__()
        _feed(update, [maker.__name__, arguments])
