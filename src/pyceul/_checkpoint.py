"""The results of chunks, gathered in a folder so that a run can resume. See docs/long-runs.md."""

from __future__ import annotations

import errno
import fcntl
import json
import os
import shutil
import struct
import threading
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import ceulib
from pyceul._blocks import Arrays, Block, key_of
from pyceul._disk_array import Layout, opened
from pyceul._errors import FileFormatError
from pyceul._fingerprint import fingerprint
from pyceul._version import __version__

_FORMAT = 1
# A record is its length, the block's four ends, the checksum of the block, the chunk's own bytes,
# and then the checksum of all that.
_HEAD, _TAIL = struct.Struct("<5QI"), struct.Struct("<I")
_in_use: dict[Path, object] = {}


class Checkpoint:
    """Gathers blocks in files, with a log of those that are finished.

    Nothing waits for the disk. A block counts only if it matches the checksum in the log, so
    whatever a crash, a power cut or a full disk has left undone is computed again.
    """

    def __init__(self, log: int, files: dict[str, int], layouts: Mapping[str, Layout]) -> None:
        self._log, self._files, self._layouts = log, files, layouts
        self._lock = threading.Lock()
        self._records: dict[tuple[int, ...], tuple[int, bytes]] = {}
        content, self._end = _read(log, 0, os.fstat(log).st_size), 0
        while self._end + _HEAD.size <= len(content):
            length, *key, checksum = _HEAD.unpack_from(content, self._end)
            body = content[self._end : self._end + _HEAD.size + length]
            if content[self._end + len(body) :][: _TAIL.size] != _TAIL.pack(zlib.crc32(body)):
                break
            self._records[tuple(key)] = checksum, bytes(body[_HEAD.size :])
            self._end += len(body) + _TAIL.size
        os.ftruncate(log, self._end)

    def holds(self, block: Block) -> bool:
        if (record := self._records.get(key_of(block))) is None:
            return False
        checksum = 0
        for name, layout in self._layouts.items():
            for offset, size in _runs(layout, block):
                checksum = zlib.crc32(_read(self._files[name], offset, size), checksum)
        return checksum == record[0]

    def put(self, block: Block, arrays: Arrays, extra: bytes = b"") -> None:
        checksum = 0
        for name, layout in self._layouts.items():
            values = arrays[name].astype(layout.dtype, copy=False)
            content = memoryview(values.tobytes("F" if layout.is_fortran else "C"))
            checksum = zlib.crc32(content, checksum)
            for offset, size in _runs(layout, block):
                _write(self._files[name], offset, content[:size])
                content = content[size:]
        body = _HEAD.pack(len(extra), *key_of(block), checksum) + extra
        with self._lock:
            _write(self._log, self._end, memoryview(body + _TAIL.pack(zlib.crc32(body))))
            self._end += len(body) + _TAIL.size
            self._records[key_of(block)] = checksum, extra

    def extra(self, block: Block) -> bytes:
        return self._records[key_of(block)][1]

    def arrays(self) -> dict[str, Any]:
        return {name: opened(self._files[name], 0, own) for name, own in self._layouts.items()}


def require_disk(what: str, size: int, folder: str | os.PathLike[str]) -> None:
    """Refuse a result of `size` bytes for which a folder, even with what it holds, has no room."""
    path = Path(folder).absolute()
    held = sum(own.stat().st_blocks * 512 for own in path.glob("pyceul-*.bin"))
    free = shutil.disk_usage(next(own for own in (path, *path.parents) if own.exists())).free
    if size > free + held:
        raise ValueError(
            f"{what} is too large for the disk: it needs {min(size, 1e300) / 1e9:.3g} GB, and "
            f"{(free + held) / 1e9:.3g} GB are free at {os.fspath(folder)!r}"
        )


@contextmanager
def checkpoint_in(
    folder: str | os.PathLike[str], stage: int, layouts: Mapping[str, Layout], inputs: Any
) -> Iterator[Checkpoint]:
    """Open the checkpoint of one stage of a computation, or begin it."""
    stem = Path(folder, f"pyceul-{stage}")
    try:
        with ExitStack() as stack:

            def descriptor(ending: str) -> int:
                number = os.open(f"{stem}{ending}", os.O_RDWR | os.O_CREAT, 0o666)
                stack.callback(os.close, number)
                return number

            if stem.parent.is_file():
                raise NotADirectoryError(errno.ENOTDIR, "a checkpoint must be a folder")
            stem.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_alone_in_this_process(stem))
            _take_lock(log := descriptor(".log"), folder)
            shapes = {name: (own.shape, own.is_fortran) for name, own in layouts.items()}
            _claim(stem.with_suffix(".json"), fingerprint([inputs, shapes]), log)
            files = {name: descriptor(f"-{name}.bin") for name in layouts}
            for name, layout in layouts.items():
                os.ftruncate(files[name], layout.size)
            yield Checkpoint(log, files, layouts)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOTDIR):
            raise
        kept = "; the finished chunks are kept, and the same call will resume"
        advice = "" if error.errno == errno.ENOTDIR else kept
        raise OSError(error.errno, f"{error.strerror}{advice}", os.fspath(folder)) from None


@contextmanager
def _alone_in_this_process(stem: Path) -> Iterator[None]:
    """Do for threads what the file's lock does for processes."""
    key, token = stem.resolve(), object()
    if _in_use.setdefault(key, token) is not token:
        raise ValueError(f"the checkpoint {os.fspath(stem.parent)!r} is in use by another run")
    try:
        yield
    finally:
        del _in_use[key]


def _take_lock(log: int, folder: str | os.PathLike[str]) -> None:
    try:
        # Unlike flock, this is not inherited by a pool's forked workers, which may outlive a kill.
        fcntl.lockf(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some clusters' file systems have no locks.
        if error.errno in (errno.EACCES, errno.EAGAIN):
            raise ValueError(
                f"the checkpoint {os.fspath(folder)!r} is in use by another run"
            ) from None


def _claim(path: Path, inputs: str, log: int) -> None:
    """Write down what is being computed, or check that it is what the folder holds."""
    ours = {
        "format_version": _FORMAT,
        "inputs": inputs,
        "isa": ceulib.isa(),
        "package": __version__,
    }
    if not os.fstat(log).st_size and not (path.exists() and path.read_bytes().endswith(b"}\n")):
        with path.open("w") as file:
            file.write(json.dumps(ours) + "\n")
            file.flush()
            os.fsync(file.fileno())
    try:
        theirs = json.loads(path.read_bytes())
        version, isa, package = (theirs[key] for key in ("format_version", "isa", "package"))
        is_same = theirs["inputs"] == inputs
    except (FileNotFoundError, KeyError, TypeError, ValueError):
        raise FileFormatError(f"{path} is damaged or missing; use an empty folder") from None
    folder = f"the checkpoint {os.fspath(path.parent)!r}"
    if version != _FORMAT:
        raise FileFormatError(f"{folder} has format version {version}; upgrade pyceul to resume it")
    if isa != ours["isa"]:
        raise ValueError(
            f"{folder} was made with the instruction set {isa}, which gives other last bits than "
            f"{ours['isa']}; set CEULIB_ISA={isa}, or use an empty folder"
        )
    if not is_same:
        release = "" if package == __version__ else f", or by another release (pyceul {package})"
        raise ValueError(f"{folder} was made with other inputs{release}; use an empty folder")


def _runs(layout: Layout, block: Block) -> Iterator[tuple[int, int]]:
    """Yield the offset and the size of each unbroken run of a block's bytes, in order."""
    parts = [*block, *(slice(0, length) for length in layout.shape[len(block) :])]
    axes = list(zip(parts, layout.shape, strict=True))[:: 1 if layout.is_fortran else -1]
    starts, size, stride = np.zeros(1, np.int64), layout.dtype.itemsize, layout.dtype.itemsize
    for part, length in axes:
        if size == stride and len(starts) == 1:
            starts, size = starts + part.start * stride, (part.stop - part.start) * stride
        else:
            starts = np.add.outer(np.arange(part.start, part.stop) * stride, starts).ravel()
        stride *= length
    return ((start, size) for start in starts.tolist() if size)


def _read(descriptor: int, offset: int, size: int) -> memoryview:
    content = bytearray()
    while piece := os.pread(descriptor, min(size - len(content), 1 << 30), offset + len(content)):
        content += piece
    return memoryview(content)


def _write(descriptor: int, offset: int, content: memoryview) -> None:
    while content:
        written = os.pwrite(descriptor, content, offset)
        offset, content = offset + written, content[written:]
