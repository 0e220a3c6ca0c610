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
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils, event, types
from numba.extending import intrinsic, overload

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

ix = np.uintp
"""Marks an index as not negative, which spares the test for counting from the end."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def _source_digest() -> str:
    digest = hashlib.sha256(f"{numba.__version__} {Path(__file__)}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        if b"rnagen.jit import" in (source := path.read_bytes()):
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


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    folder = _cache_folder()
    with _compiling:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = usual
    load_or_compile = dispatcher.compile

    def compile_alone(signature: object) -> object:
        with _sole_compiler(folder):
            return load_or_compile(signature)

    dispatcher.compile = compile_alone
    return cast(F, dispatcher)


def routine(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, _one_version(function))


def inline(function: F) -> F:
    """Compile a small function into each kernel that calls it."""
    return cast(F, _one_version(function, forceinline=True))


def reduction(function: F) -> F:
    """A routine whose sums may be reordered, so that they vectorise. Zeros and infinities still count."""
    return cast(F, _one_version(function, fastmath={"reassoc"}))


def _one_version(function: F, **options: object) -> F:
    """Register as an overload, which unlike njit does not compile anew for each constant argument."""
    overload(function, jit_options=_OPTIONS | options, strict=False)(lambda *_: function)
    return function


def implements(generic: Callable[..., Any], owner: type) -> Callable[[F], F]:
    """Compile calls to `generic` as calls to this function when the first argument is an `owner`."""

    def register(function: F) -> F:
        @overload(generic, jit_options=_OPTIONS | {"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
        def _(*arguments: Any) -> F | None:
            return function if getattr(arguments[0], "instance_class", None) is owner else None

        return function

    return register


class Reference(Protocol[T_co]):
    """A pointer to a value, which `[0]` reads."""

    def __getitem__(self, zero: int, /) -> T_co: ...


@intrinsic  # type: ignore[untyped-decorator]
def _reference(_: object, value: Any) -> Any:
    def generate(context: Any, builder: Any, __: object, arguments: Any) -> Any:
        packed = context.data_model_manager[value].as_data(builder, arguments[0])
        return cgutils.alloca_once_value(builder, packed)

    return types.CPointer(value)(value), generate


reference: Callable[[T], Reference[T]] = _reference
"""A pointer that is valid until the calling kernel returns.

Numba passes a tuple of arrays as seven words for each array. Behind a pointer it costs one.
"""
