"""The text layer under every reader: compression, encodings, line ends and limits."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from rnagen import limits
from rnagen.errors import RnagenError

Source = str | os.PathLike[str]
STANDARD_INPUT = "-"

_CHUNK = 1 << 20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh91AY&SY": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_NOT_TEXT = {
    b"SQLite format 3\x00": "an SQLite database, not text (to rnagen, .db means dot-bracket)",
    b"PK\x03\x04": "a zip archive or an Office file, not text; save it as plain text, TSV or CSV",
    b"\xd0\xcf\x11\xe0": "an Office file, not text; save it as plain text, TSV or CSV",
    b"{\\rtf": "rich text (RTF); save it as plain text",
    b"%PDF-": "a PDF, not text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u00a0": " ", "\u202f": " "})
_NOT_UTF_8 = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def name_of(source: Source) -> str:
    """What to call a source in a message."""
    return "standard input" if source == STANDARD_INPUT else os.fspath(source)


def place_of(source: Source, line: int) -> str:
    return f"{name_of(source)}, line {line}"


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKED:
        if head.startswith(mark):
            return encoding
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) <= len(others) / 8:
            return encoding
    return "utf-8"


class _Rewound(io.RawIOBase):
    """A stream whose first bytes were read to identify it, with those bytes put back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _chunks(source: Source) -> Iterator[bytes]:
    """The bytes of a source, unpacked."""
    with ExitStack() as stack:
        stream = (
            sys.stdin.buffer if source == STANDARD_INPUT else stack.enter_context(Path(source).open("rb"))
        )
        chunk = stream.read(_CHUNK)
        for magic, unpack in _UNPACKERS.items():
            if chunk.startswith(magic):
                stream = stack.enter_context(unpack(io.BufferedReader(_Rewound(chunk, stream))))
                chunk = stream.read(_CHUNK)
                break
        else:
            if source != STANDARD_INPUT:
                _check_size(source, Path(source).stat().st_size)
        for magic, what in _NOT_TEXT.items():
            if chunk.startswith(magic):
                raise RnagenError(f"{name_of(source)} is {what}")
        size = 0
        while chunk:
            _check_size(source, size := size + len(chunk))
            yield chunk
            chunk = stream.read(_CHUNK)


def _check_size(source: Source, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise RnagenError(
            f"{name_of(source)} is over the limit of {limits.MAX_FILE_BYTES >> 30} GiB unpacked; split it"
        )
    limits.require_memory(size // 2, f"reading more of {name_of(source)}", "split the file")


def _decoded(source: Source) -> Iterator[str]:
    decoder = None
    for chunk in _chunks(source):
        if decoder is None:
            encoding = _encoding(chunk[:4096])
            letters = codecs.getincrementaldecoder(encoding)(
                "surrogateescape" if encoding == "utf-8" else "strict"
            )
            decoder = io.IncrementalNewlineDecoder(letters, translate=True)
        yield decoder.decode(chunk)
    if decoder:
        yield decoder.decode(b"", final=True)


def _texts(source: Source) -> Iterator[str]:
    """Bytes that are not UTF-8 come from a legacy code page, and no file says which."""
    has_warned = False
    for text in _decoded(source):
        if not text.isascii():
            if not has_warned and _NOT_UTF_8.search(text):
                advice = "if names look wrong, save it as UTF-8"
                logging.getLogger("rnagen").warning("%s is read as Windows-1252; %s", name_of(source), advice)
                has_warned = True
            text = text.translate(_AS_WINDOWS_1252).translate(_INVISIBLE)
        yield text


def read_lines(source: Source) -> list[str]:
    """All the lines of a file, or of standard input for `-`, without their ends. Line n is at n - 1."""
    lines, last = list[str](), ""
    try:
        for text in _texts(source):
            if "\0" in text:
                line = len(lines) + 1 + text.count("\n", 0, text.index("\0"))
                raise RnagenError(f"{place_of(source, line)}: this is binary data, not text")
            parts = (last + text).split("\n")
            if len(parts[0]) > limits.MAX_LINE:
                cause = f"the line is over the limit of {limits.MAX_LINE:,} characters; wrap it"
                raise RnagenError(f"{place_of(source, len(lines) + 1)}: {cause}")
            last = parts.pop()
            lines += parts
    except FileNotFoundError:
        raise RnagenError(f"{name_of(source)}: no such file") from None
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
        raise RnagenError(
            f"{name_of(source)}: the compressed data is cut short or damaged ({error})"
        ) from None
    except OSError as error:
        raise RnagenError(f"{name_of(source)}: cannot read it ({error.strerror or error})") from None
    except UnicodeError:
        raise RnagenError(
            f"{place_of(source, len(lines) + 1)}: the text is not valid UTF-16 or UTF-32"
        ) from None
    last = re.sub("\x1a+$", "", last)  # the end-of-file mark of DOS
    return [*lines, last] if last else lines
