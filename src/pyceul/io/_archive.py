"""The container of saved results: NumPy's .npz with a JSON header. See docs/files.md."""

import json
import os
import struct
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from pyceul import _disk_array
from pyceul._arguments import require_memory
from pyceul._disk_array import Layout, layout_of, opened, windows
from pyceul._errors import FileFormatError
from pyceul._version import __version__
from pyceul.io._writing import replacing

FORMAT_VERSION = 1
_HEADER = "header.npy"
# What zipfile, NumPy and json raise for one damaged byte or another.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    tokenize.TokenError,
    EOFError,
    KeyError,
    MemoryError,
    OSError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)


def write_archive(
    path: str | os.PathLike[str], kind: str, header: dict[str, Any], arrays: dict[str, Any]
) -> None:
    """Write a result atomically."""
    stamp = {"format_version": FORMAT_VERSION, "kind": kind, "package_version": __version__}
    text = json.dumps(stamp | header | {"entries": list(arrays)})
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, values in {"header": text, **arrays}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                _write_array(entry, values)


def _write_array(entry: IO[bytes], values: Any) -> None:
    if getattr(values, "nbytes", 0) <= _disk_array.LARGEST_LOADED:
        np.lib.format.write_array(entry, np.asarray(values), allow_pickle=False)
        return
    shape, dtype, is_fortran = layout_of(values)
    description = {"descr": dtype.str, "fortran_order": is_fortran, "shape": shape}
    np.lib.format.write_array_header_1_0(entry, description)
    for part in windows(values):
        entry.write(part.tobytes("F" if is_fortran else "C"))


def _read_array(file: IO[bytes], archive: zipfile.ZipFile, name: str) -> Any:
    """Return an entry. A large one stays in the file, once its checksum has been checked."""
    listed = archive.getinfo(name)
    if listed.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed by another method than deflate")
    if listed.comment.startswith(b"PK"):
        raise ValueError(f"the directory's record of {name} runs over the next")
    with archive.open(listed) as entry:
        is_small = listed.file_size <= _disk_array.LARGEST_LOADED
        if is_small or listed.compress_type or name == _HEADER:
            require_memory("the file", listed.file_size)
            values = np.lib.format.read_array(entry, allow_pickle=False)
            # The checksum is compared only once an entry has been read to its end.
            if entry.read(1):
                raise ValueError(f"{name} does not have the size of its shape")
            return values
        np.lib.format.read_magic(entry)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(entry)
        layout, lead = Layout(shape, dtype, is_fortran), entry.tell()
        if dtype.hasobject or not shape or lead + layout.size != listed.file_size:
            raise ValueError(f"{name} does not have the size of its shape")
        while entry.read(_disk_array.WINDOW_BYTES):
            pass
    # The lengths of an entry's name and of its extra field end the 30 bytes that precede them.
    lengths = struct.unpack("<2H", os.pread(file.fileno(), 4, listed.header_offset + 26))
    return opened(file.fileno(), listed.header_offset + 30 + sum(lengths) + lead, layout)


def read_archive(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Return the header and the arrays of a saved result. Nothing is unpickled."""
    with Path(path).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                header = json.loads(str(_read_array(file, archive, _HEADER)))
                version = header["format_version"]
                if type(version) is not int or version < 1:
                    raise ValueError(f"its format version is {version!r:.40}")
                is_known = version <= FORMAT_VERSION
                names = archive.namelist() if is_known else []
                arrays = {n.removesuffix(".npy"): _read_array(file, archive, n) for n in names}
                # Some entries are optional, so their loss would not be noticed later.
                if is_known and (lost := set(header.get("entries", ())) - set(arrays)):
                    raise ValueError(f"it has lost the entry {min(lost)}")
        except _DAMAGE as error:
            message = f"{path} is damaged, or is not a result saved by pyceul as .npz ({error})"
            raise FileFormatError(message) from error
    if not is_known:
        raise FileFormatError(
            f"{path} has format version {version}, and this pyceul reads up to {FORMAT_VERSION}; "
            "upgrade pyceul to open it"
        )
    return header, arrays
