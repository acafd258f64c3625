"""The progress bar of a long call."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def progress_bar(
    total: int | None, unit: str, wanted: bool | None, done: int = 0
) -> Iterator[Callable[[int], None]]:
    """Yield the function that advances the bar. By default it shows after a second, if seen."""
    if wanted is None:
        can_see = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        due = time.monotonic() + 1 if can_see else math.inf
    else:
        due = -math.inf if wanted else math.inf
    bar, lock = None, threading.Lock()

    def advance(amount: int) -> None:
        nonlocal bar, done
        with lock:
            done += amount
            if bar is not None:
                bar.update(amount)
            elif time.monotonic() >= due:
                bar = _open_bar(total, done, unit)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def _open_bar(total: int | None, done: int, unit: str) -> Any:
    from tqdm.auto import tqdm

    # With a monitor, tqdm would leave a thread running.
    unmonitored = type("Bar", (tqdm,), {"monitor_interval": 0})
    return unmonitored(total=total, initial=done, unit=unit, unit_scale=True, leave=False)
