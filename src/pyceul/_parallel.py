"""The one way to go parallel: chunks of work on an executor, with progress and Ctrl-C."""

from __future__ import annotations

import math
import numbers
import operator
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from pyceul._arguments import require_memory
from pyceul._blocks import MemoryStore
from pyceul._progress import progress_bar

if TYPE_CHECKING:
    from pyceul._checkpoint import Checkpoint
    from pyceul._disk_array import Layout

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

MAX_WORKERS = 1024
# Waking lets Python see a Ctrl-C that the system gave to another thread.
_WAKE_SECONDS = 0.1
_IN_FLIGHT_A_WORKER, _RECOUNT_SECONDS = 3, 5
_BATCH_SECONDS, _LARGEST_BATCH = 0.5, 16
_this_thread = threading.local()


class _AbandonedError(Exception):
    """Ends a chunk whose result nobody waits for any more."""


def stop_if_abandoned() -> None:
    """Raise if the run that this thread works for has ended. Kernels call it as they go."""
    abandoned = getattr(_this_thread, "abandoned", None)
    if abandoned is not None and abandoned.is_set():
        raise _AbandonedError


@dataclass(frozen=True)
class Parallel:
    """A caller's `workers`, `executor`, `progress` and `checkpoint` arguments."""

    workers: int | None = None
    executor: Executor | None = None
    progress: bool | None = None
    checkpoint: str | os.PathLike[str] | None = None
    stage: int = 0
    """Which of a call's several runs this is."""
    takes_checkpoint: bool = True
    """Whether the public function has that argument, so that a message may advise it."""

    def __post_init__(self) -> None:
        if self.workers is not None:
            if isinstance(self.workers, bool) or not isinstance(self.workers, numbers.Integral):
                raise TypeError(f"workers must be a whole number or None, got {self.workers!r}")
            if not 1 <= self.workers <= MAX_WORKERS:
                raise ValueError(f"workers must be from 1 to {MAX_WORKERS}, got {self.workers}")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures one, got {self.executor!r}")
        if not isinstance(self.checkpoint, str | os.PathLike | None) or self.checkpoint == "":
            raise TypeError(f"checkpoint must be a folder's path, got {self.checkpoint!r:.80}")

    def require_room(self, what: str, size: int) -> None:
        """Refuse a result of `size` bytes that does not fit where it would be gathered."""
        if self.checkpoint is not None:
            from pyceul._checkpoint import require_disk

            require_disk(what, size, self.checkpoint)
            return
        try:
            require_memory(what, size)
        except ValueError as error:
            if not self.takes_checkpoint:
                raise
            raise ValueError(f"{error}; with a checkpoint it would stream to disk") from None

    def gathering(
        self, layouts: Mapping[str, Layout], inputs: Any
    ) -> AbstractContextManager[MemoryStore | Checkpoint]:
        """Return the store of the results. `inputs` must hold all that they depend on."""
        if self.checkpoint is None:
            return nullcontext(MemoryStore(layouts))
        from pyceul._checkpoint import checkpoint_in

        return checkpoint_in(self.checkpoint, self.stage, layouts, inputs)

    @cached_property
    def _threads(self) -> int:
        return int(self.workers or _usable_cores())

    def split(self, count: int, largest: int) -> list[slice]:
        """Cut range(count) into chunks, which shrink at last so that the workers end together."""
        chunks, start = [], 0
        # A checkpoint's chunks must not depend on the machine that resumes it.
        is_even = self._threads == 1 or self.checkpoint is not None
        while start < count:
            share = count if is_even else (count - start) * 3 // (4 * self._threads)
            size = max(min(share, largest), largest // 6, 1)
            # A leftover too small to repay its overhead joins the chunk before it.
            stop = start + size if count - start - size > size // 2 else count
            chunks.append(slice(start, stop))
            start = stop
        return chunks

    def run(
        self,
        task: Callable[[Chunk], Result],
        chunks: Sequence[Chunk],
        store: Callable[[Chunk, Result], int],
        total: int,
        unit: str = "cell",
        done: int = 0,
    ) -> None:
        """Call store(chunk, task(chunk)) for each chunk, in any order.

        `store` returns how much of `total` that chunk was, and may run in several threads at once.
        `done` is how much of it was there before.
        `task` must pickle if the executor is not one of threads.
        """
        threads = min(self._threads, len(chunks))
        with progress_bar(total, unit, self.progress, done) as advance:

            def finish(chunk: Chunk, result: Result) -> None:
                advance(store(chunk, result))

            if self.executor is None:
                _run_in_threads(lambda chunk: finish(chunk, task(chunk)), chunks, threads)
            else:
                _run_on(self.executor, task, deque(chunks), finish, self.workers)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _watched(abandoned: threading.Event, task: Callable[..., Result], *arguments: Any) -> Result:
    _this_thread.abandoned = abandoned
    try:
        return task(*arguments)
    finally:
        _this_thread.abandoned = None


def _run_in_threads(work: Callable[[Chunk], None], chunks: Sequence[Chunk], threads: int) -> None:
    """Let the caller and its helpers each take chunks until none is left.

    Handing chunks out from a thread that only waits would cost a core's wake-up each time.
    """
    waiting, abandoned = deque(chunks), threading.Event()

    def take_chunks() -> None:
        try:
            while not abandoned.is_set():
                try:
                    chunk = waiting.popleft()
                except IndexError:
                    return
                work(chunk)
        except _AbandonedError:
            pass
        except BaseException:
            abandoned.set()
            raise

    with ThreadPoolExecutor(max(threads - 1, 1), "pyceul") as pool:
        try:
            helpers = [pool.submit(_watched, abandoned, take_chunks) for _ in range(threads - 1)]
            _watched(abandoned, take_chunks)
            while wait(helpers, _WAKE_SECONDS).not_done:
                pass
        finally:
            abandoned.set()
    for helper in helpers:
        helper.result()


def _run_on(
    executor: Executor,
    task: Callable[[Chunk], Result],
    waiting: deque[Chunk],
    finish: Callable[[Chunk, Result], None],
    workers: int | None,
) -> None:
    abandoned = threading.Event()
    submitted: Callable[[list[Chunk]], tuple[list[Result], float]] = partial(_timed, task)
    # An event cannot reach another process, where a chunk that has started runs to its end.
    if in_threads := isinstance(executor, ThreadPoolExecutor):
        submitted = partial(_watched, abandoned, submitted)
    pending: dict[Future[tuple[list[Result], float]], list[Chunk]] = {}
    size, limit, due = 1, 0, -math.inf
    try:
        while waiting or pending:
            if time.monotonic() > due:
                limit = _IN_FLIGHT_A_WORKER * (workers or _width_of(executor))
                due = time.monotonic() + _RECOUNT_SECONDS
            while waiting and len(pending) < limit:
                batch = [waiting.popleft() for _ in range(max(min(size, len(waiting) // limit), 1))]
                pending[executor.submit(submitted, batch)] = batch
            for future in wait(pending, _WAKE_SECONDS, FIRST_COMPLETED).done:
                results, seconds = future.result()
                for chunk, result in zip(pending.pop(future), results, strict=True):
                    finish(chunk, result)
                # Sending work to another process costs milliseconds, so quick chunks go in batches.
                if not in_threads:
                    fitting = int(len(results) * _BATCH_SECONDS / max(seconds, 1e-6))
                    size = max(min(fitting, 2 * size, _LARGEST_BATCH), 1)
    finally:
        abandoned.set()
        for future in pending:
            future.cancel()


def _timed(task: Callable[[Chunk], Result], batch: list[Chunk]) -> tuple[list[Result], float]:
    began = time.perf_counter()
    return [task(chunk) for chunk in batch], time.perf_counter() - began


def _width_of(executor: Executor) -> int:
    """Return how many chunks an executor runs at once. A Dask cluster may grow as it goes.

    No executor tells this in public. A wrong answer costs only speed, so any failure gives way to
    the number of cores.
    """
    private: Any = executor
    with suppress(Exception):
        return max(operator.index(sum(private._client.nthreads().values())), 1)
    with suppress(Exception):
        return max(operator.index(private._max_workers), 1)
    return _usable_cores()
