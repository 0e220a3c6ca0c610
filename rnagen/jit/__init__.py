"""How rnagen uses Numba: decorators for kernels, bundles of arrays, and calls through an address."""

from rnagen.jit.bundle import Bundle, bundle
from rnagen.jit.compiler import inline, ix, kernel, reduction, routine
from rnagen.jit.indirect import Prototype
from rnagen.jit.prefetch import prefetch

__all__ = ["Bundle", "Prototype", "bundle", "inline", "ix", "kernel", "prefetch", "reduction", "routine"]
