"""Where results go: standard output, or a file that appears whole or not at all."""

import gzip
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from rnagen.errors import RnagenError
from rnagen.text import Source

unfinished: set[Path] = set()
"""The files being written, for whoever has to end the process in a hurry."""


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    is_open_already = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    if is_open_already or (path.exists() and not path.is_file()):  # a pipe must not be replaced
        with path.open("ab") as stream:
            yield stream
        return
    target = path.resolve()
    unfinished.add(part := _beside(target))
    try:
        with part.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, part)
            yield stream
        part.replace(target)
    finally:
        part.unlink(missing_ok=True)
        unfinished.discard(part)


@contextmanager
def writing(destination: Source | None) -> Iterator[IO[bytes]]:
    """A stream to the file, compressed if its name ends in .gz, or to standard output for None or `-`."""
    try:
        if destination is None or destination == "-":
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        with _replacing(Path(destination)) as stream:
            if not os.fspath(destination).lower().endswith(".gz"):
                yield stream
                return
            # No name or time in the header: same seed, same bytes.
            with gzip.GzipFile("", "wb", 1, stream, mtime=0) as packed:
                yield cast(IO[bytes], packed)
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if destination in (None, "-") else destination
        raise RnagenError(f"{name}: cannot write it ({error.strerror or error})") from None


def write_text(destination: Source | None, text: str) -> None:
    with writing(destination) as stream:
        stream.write(text.encode())


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RnagenError(f"{folder}: cannot make this folder ({error.strerror})") from None
