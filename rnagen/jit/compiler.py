"""Numba's options, and a cache of compiled code that stays right.

Numba's own cache misses an edit to a callee in another file, and two processes that fill it at once
can mix up their entries. So the cache folder is named after the source of all kernels, and whoever
compiles holds a lock on it while the others wait and then load the result.

Kernels run without Numba's reference counting. They allocate nothing: callers hand them their arrays.
"""

import fcntl
import hashlib
import logging
import os
import pickle
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from rnagen.version import __version__

F = TypeVar("F", bound=Callable[..., Any])

ix = np.uintp
"""Marks an index as not negative, which spares the test for counting from the end."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def _source_digest() -> str:
    digest = hashlib.sha256(f"{__version__} {numba.__version__} {Path(__file__)}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"numba" in source or re.search(rb"^@(kernel|routine|inline|reduction)$", source, re.MULTILINE):
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> Path | None:
    """The first place that this user owns and can write to, if any."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [os.environ.get("NUMBA_CACHE_DIR"), home, tempfile.gettempdir()]
    for place in filter(None, places):
        root = Path(place) / f"rnagen-{os.getuid()}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.lstat().st_uid == os.getuid():
                folder = root / _source_digest()
                folder.mkdir(exist_ok=True)
                (folder / "lock").touch()
                return folder
        except OSError:
            continue
    return None


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says once that the wait is for the compiler."""

    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("rnagen").info("compiling for this machine; this happens once")

    def on_end(self, _: object) -> None:
        pass


_announcer = _Announcer()


@contextmanager
def _sole_compiler(folder: Path | None) -> Iterator[None]:
    with _compiling, event.install_listener("numba:compile", _announcer):
        if folder is None:
            yield
            return
        with (folder / "lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError:  # some cluster file systems have no locks
                logging.getLogger("rnagen").debug("cannot lock %s", folder)
            yield


def _load_without_the_compiler(dispatcher: Any) -> None:
    """Numba imports its whole compiler before it reads its cache, which is a third of a short command.

    Kernels that count no references need none of it. If Numba changes, it is left to do as it likes.
    """
    store = getattr(dispatcher, "_cache", None)
    if store is not None and hasattr(store, "_load_overload"):

        def load(signature: object, context: object) -> object:
            try:
                return store._load_overload(signature, context)
            except (OSError, EOFError, pickle.UnpicklingError):  # a damaged entry is compiled again
                store.flush()
                return None

        store.load_overload = load


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    folder = _cache_folder()
    with _compiling:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = usual
    _load_without_the_compiler(dispatcher)
    load_or_compile = dispatcher.compile

    def compile_alone(signature: object) -> object:
        with _sole_compiler(folder):
            return load_or_compile(signature)

    dispatcher.compile = compile_alone
    return cast(F, dispatcher)


def routine(function: F) -> F:
    """Compile a function that only kernels call."""
    return _one_version(function)


def inline(function: F) -> F:
    """Compile a small function into each kernel that calls it."""
    return _one_version(function, forceinline=True)


def reduction(function: F) -> F:
    """A routine whose sums may be reordered, so that they vectorise. Zeros and infinities still count."""
    return _one_version(function, fastmath={"reassoc"})


def _one_version(function: F, **options: object) -> F:
    """Register as an overload, which unlike njit does not compile anew for each constant argument."""
    overload(function, jit_options=_OPTIONS | options, strict=False)(lambda *_: function)
    return function
