"""Shorter LLVM code for one entry of an array, and for a loop over a range.

Numba's general code for these is two thirds of all that a kernel gives LLVM to optimise. A C array and a step of 1
need about a third as much.
"""

from __future__ import annotations

from typing import Any

from numba.core import cgutils, ir_utils, types
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item

from mbqc_compile.kernels.lean_tuples import LowerWithAddresses


def _index_types(array: Any, index: Any) -> list[Any]:
    """The type of each index if they pick one number or record of a C array, and otherwise nothing."""
    kinds = list(index) if isinstance(index, types.BaseTuple) else [index]
    is_plain = type(array) in (types.Array, types.NestedArray) and array.layout == "C"
    is_plain = is_plain and isinstance(array.dtype, types.Number | types.Record)
    return kinds if is_plain and len(kinds) == array.ndim and all(isinstance(k, types.Integer) for k in kinds) else []


class _Lower(LowerWithAddresses):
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

    def lower_expr(self, result_type: Any, expression: Any) -> Any:
        if expression.op == "getiter" and self._is_unit_range(expression.value):
            return self._range_iterator(self.loadvar(expression.value.name))
        if expression.op == "iternext" and isinstance(self.typeof(expression.value.name), types.RangeIteratorType):
            return self._next_in_range(self.loadvar(expression.value.name))
        return super().lower_expr(result_type, expression)

    def _is_unit_range(self, variable: Any) -> bool:
        call = ir_utils.guard(ir_utils.get_definition, self.func_ir, variable)
        is_call = getattr(call, "op", None) == "call" and not call.vararg and len(call.args) < 3
        return is_call and getattr(self.typeof(call.func.name), "typing_key", None) is range

    def _range_iterator(self, bounds: Any) -> Any:
        """Numba's own fields: where the next value is, the stop, the step, and where the number left is."""
        start, stop, step = cgutils.unpack_tuple(self.builder, bounds, 3)
        value, left = (cgutils.alloca_once(self.builder, start.type) for _ in range(2))
        self.builder.store(start, value)
        self.builder.store(self.builder.sub(stop, start), left)
        return cgutils.make_anonymous_struct(self.builder, [value, stop, step, left])

    def _next_in_range(self, iterator: Any) -> Any:
        """The pair of the next value and whether there is one."""
        builder = self.builder
        value_at, _, step, left_at = cgutils.unpack_tuple(builder, iterator, 4)
        value, left = builder.load(value_at), builder.load(left_at)
        builder.store(builder.add(value, step), value_at)
        builder.store(builder.sub(left, left.type(1), flags=["nsw"]), left_at)
        return cgutils.make_anonymous_struct(builder, [value, builder.icmp_signed(">", left, left.type(0))])


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "mbqc_lean_lowering"
    lowering_class = _Lower
