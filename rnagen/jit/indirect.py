"""Calls from one kernel to another through an address.

A direct call compiles the callee again inside each of its callers. Through an address, the sampler is
compiled once for all models, and its rare slow paths stay out of its loops.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.types import Integer, boolean, float64, int64
from numba.core.types.containers import Tuple
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

_KINDS = {bool: boolean, int: int64, float: float64}


class Prototype:
    """The shape of a function that kernels call as `call(address, (arguments...))`.

    Integers are passed as int64, and so may a Bundle be, as its address.
    """

    def __init__(self, *results: type) -> None:
        self._result = result = Tuple([_KINDS[kind] for kind in results])
        self._addresses: dict[object, int] = {}

        @intrinsic  # type: ignore[untyped-decorator]
        def call(_: object, address: Any, arguments: Any) -> Any:
            kinds = [int64 if isinstance(kind, Integer) else unliteral(kind) for kind in arguments]

            def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                given = [
                    context.cast(builder, builder.extract_value(values[1], at), signature.args[1][at], kind)
                    for at, kind in enumerate(kinds)
                ]
                callee = builder.inttoptr(
                    values[0], context.call_conv.get_function_type(result, kinds).as_pointer()
                )
                return context.call_conv.call_function(builder, callee, result, kinds, given)[1]

            return result(int64, arguments), generate

        self.call: Callable[[int, tuple[Any, ...]], tuple[Any, ...]] = call

    def address_of(self, kernel: Any, *examples: object) -> int:
        """Compile a kernel for arguments like these. It must not raise."""
        if kernel not in self._addresses:
            signature = self._result(*map(numba.typeof, examples))
            kernel.compile(signature)
            compiled = kernel.overloads[signature.args]
            self._addresses[kernel] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        return self._addresses[kernel]
