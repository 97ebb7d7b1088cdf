"""Shorter LLVM code for reading and writing one entry of an array.

Numba's general indexing takes about 50 instructions, which is half of all that a kernel gives LLVM to optimise.
The entry of a C array has a plain address, and that takes about 12.
"""

from __future__ import annotations

from typing import Any

from numba.core import cgutils, lowering, types
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item


def _index_types(array: Any, index: Any) -> list[Any]:
    """The type of each index if they pick one number of a C array, and otherwise nothing."""
    kinds = list(index) if isinstance(index, types.BaseTuple) else [index]
    is_plain = type(array) is types.Array and array.layout == "C" and isinstance(array.dtype, types.Number)
    return kinds if is_plain and len(kinds) == array.ndim and all(isinstance(k, types.Integer) for k in kinds) else []


class _Lower(lowering.Lower):
    def _address(self, array: Any, index: Any) -> Any:
        """As in NumPy, a negative index counts from the end."""
        builder, array_type, index_type = self.builder, self.typeof(array.name), self.typeof(index.name)
        model, fields = self.context.data_model_manager[array_type], self.loadvar(array.name)
        given, shape, offset = self.loadvar(index.name), model.get(builder, fields, "shape"), None
        places = cgutils.unpack_tuple(builder, given) if isinstance(index_type, types.BaseTuple) else [given]
        for axis, (value, kind) in enumerate(zip(places, _index_types(array_type, index_type))):
            place, size = self.context.cast(builder, value, kind, types.intp), builder.extract_value(shape, axis)
            if kind.signed:
                place = builder.select(cgutils.is_neg_int(builder, place), builder.add(place, size), place)
            offset = place if offset is None else builder.add(builder.mul(offset, size), place)
        return builder.gep(model.get(builder, fields, "data"), [offset])

    def lower_getitem(self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        array_type = self.typeof(array.name)
        if self.context.enable_boundscheck or not _index_types(array_type, self.typeof(index.name)):
            return super().lower_getitem(result_type, expression, array, index, signature)
        entry = load_item(self.context, self.builder, array_type, self._address(array, index))
        return self.context.cast(self.builder, entry, array_type.dtype, result_type)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        array_type = self.typeof(array.name)
        if self.context.enable_boundscheck or not _index_types(array_type, self.typeof(index.name)):
            return super().lower_setitem(array, index, value, signature)
        entry = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), array_type.dtype)
        return store_item(self.context, self.builder, array_type, entry, self._address(array, index))


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "mbqc_lean_lowering"
    lowering_class = _Lower
