"""Named arrays and numbers that kernels receive as one pointer.

Numba passes a NamedTuple as seven machine words for each of its arrays, in every call. With a dozen
arrays, that is most of the code that it has to compile. A Bundle reads the same in Python and in kernels.
"""

import struct
from dataclasses import dataclass
from typing import Any, TypeVar, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.arrayobj import populate_array

T = TypeVar("T")
_WORD = ir.IntType(64)


class Bundle:
    """Base of classes decorated with `bundle`.

    Fields hold C-contiguous arrays, bools, ints, floats or bundles, of the same types in each instance.
    """

    address: int
    _numba_type_: Any

    def __post_init__(self) -> None:
        words: list[int] = []
        places = {}
        for name, value in vars(self).items():
            places[name] = len(words)
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous, name
                words += [value.ctypes.data, *value.shape]
            elif isinstance(value, float):
                words += struct.unpack("q", struct.pack("d", value))
            else:
                words.append(value.address if isinstance(value, Bundle) else int(value))
        if "_numba_type_" not in vars(type(self)):
            members = tuple((name, places[name], numba.typeof(value)) for name, value in vars(self).items())
            type(self)._numba_type_ = _BundleType(f"{type(self).__module__}.{type(self).__name__}", members)
        memory = np.array(words, np.int64)
        vars(self).update(_memory=memory, address=memory.ctypes.data)


@dataclass_transform(frozen_default=True)
def bundle(cls: type[T]) -> type[T]:
    return dataclass(frozen=True, eq=False, repr=False)(cls)


class _BundleType(types.Type):
    def __init__(self, name: str, members: tuple[tuple[str, int, Any], ...]) -> None:
        self.members = {member: (place, kind) for member, place, kind in members}
        super().__init__(name)


@register_model(_BundleType)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@unbox(_BundleType)  # type: ignore[untyped-decorator]
def _unbox(_: Any, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "address")
    word = c.pyapi.long_as_longlong(address)
    c.pyapi.decref(address)
    return NativeValue(word)


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return kind.members[name][1] if name in kind.members else None


@lower_getattr_generic(_BundleType)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, owner: _BundleType, address: Any, name: str) -> Any:
    place, kind = owner.members[name]

    def word(offset: int, held: Any = _WORD) -> Any:
        pointer = builder.gep(builder.inttoptr(address, held.as_pointer()), [_WORD(place + offset)])
        loaded = builder.load(pointer)
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # so loops keep it at hand
        return loaded

    if kind == types.boolean:
        return builder.trunc(word(0), cgutils.bool_t)
    if not isinstance(kind, types.Array):
        return word(0, context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    shape = [word(1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for size in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], size))
    populate_array(array, word(0, array.data.type), shape, strides, strides[-1], meminfo=None)
    return array._getvalue()
