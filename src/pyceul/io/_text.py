"""From the bytes of a file to its text, however it was saved."""

import codecs
import gzip
import os
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path

from pyceul._errors import FileFormatError, PyceulWarning

MAX_BYTES = 500_000_000
_BLOCK = 1 << 20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Return the text of a file, plain or gzipped, with every line ending as a newline."""
    with Path(path).open("rb") as file:
        try:
            is_gzip = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if is_gzip else file).read(MAX_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise FileFormatError(f"{path} is a damaged gzip file ({error})") from error
    if len(data) > MAX_BYTES:
        raise FileFormatError(f"{path} is larger than {MAX_BYTES // 10**6} MB; split it")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileFormatError(f"{path} is a spreadsheet or an archive; save the table as CSV")
    if data.startswith((b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")):
        raise FileFormatError(f"{path} is compressed, but not by gzip; unpack it")

    # A large file is held at most twice, and a decoded mark would double the size of the text.
    data = data.removeprefix(codecs.BOM_UTF8)
    text = _decode(path, data, encoding)
    del data
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise FileFormatError(
            f"{path} is not a text file: line {line} has a NUL character; save the table as CSV"
        )
    text = text.replace("\r\n", "\n")
    return text.replace("\r", "\n")


def line_blocks(text: str) -> Iterator[list[str]]:
    """Yield the lines of a text, some thousands at a time, so that it is never copied whole."""
    start = 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield text[start:end].split("\n")
        start = end + 1
    yield text[start:].split("\n")


def _decode(path: str | os.PathLike[str], data: bytes, encoding: str | None) -> str:
    known = encoding or _evident_encoding(data)
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding must name a text encoding, got {encoding!r}") from None
    except UnicodeError as error:
        if known:
            raise FileFormatError(f"{path} is cut short or is not in {known} ({error})") from error
    # Code pages agree on digits and signs, so a wrong one can spoil only the names.
    if b"\0" not in data:
        message = (
            f"{path} is not UTF-8 and was read as cp1252; if names look wrong, give its encoding"
        )
        warnings.warn(message, PyceulWarning, stacklevel=5)
    return data.decode("cp1252", errors="replace")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) // 4 and min(even_zeros, odd_zeros) == 0:
        return "utf-16-be" if even_zeros else "utf-16-le"
    return None
