"""A named tuple goes from kernel to kernel by its address, so that naming a kernel's state costs nothing.

Numba passes seven or more values for each array in a tuple at each call, and copies the whole tuple to read one field.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

from numba.core import analysis, cgutils, ir, lowering, types


def _is_named_tuple(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple)


def _load(builder: Any, address: Any) -> Any:
    """The value at an address that nothing writes any more. It remembers that address."""
    value = builder.load(address)
    value.lasting_address = address
    return value


def call(context: Any, builder: Any, callee: Any, values: Any) -> Any:
    """Call a function that `LowerWithAddresses` lowered as a callee."""
    passed = list(values)
    for k, (kind, value) in enumerate(zip(callee.signature.args, values)):
        if _is_named_tuple(kind):
            address = getattr(value, "lasting_address", None) or cgutils.alloca_once_value(builder, value)
            passed[k] = builder.bitcast(address, cgutils.voidptr_t)
    return context.call_internal(builder, callee.fndesc, callee.signature.replace(args=callee.fndesc.argtypes), passed)


class LowerWithAddresses(lowering.Lower):
    @cached_property
    def _lasting(self) -> set[str]:
        """The named tuples that are written once. Counting references would clear each when it dies."""
        blocks = () if self.context.enable_nrt else self.blocks.values()
        writes = Counter(step.target.name for block in blocks for step in block.find_insts(ir.Assign))
        return {name for name, count in writes.items() if count == 1 and _is_named_tuple(self.typeof(name))}

    def _find_singly_assigned_variable(self) -> None:
        """A variable needs no slot on the stack if its one assignment is lowered before each use, and dominates it."""
        super()._find_singly_assigned_variable()
        if self.context.enable_nrt or self._disable_sroa_like_opt:
            return
        assigned = [(step.target.name, at) for at, block in self.blocks.items() for step in block.find_insts(ir.Assign)]
        writes = Counter(name for name, _ in assigned)
        once = {name: at for name, at in assigned if writes[name] == 1 and not _is_named_tuple(self.typeof(name))}
        dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        for at, names in analysis.compute_use_defs(self.blocks).usemap.items():
            for name in names & once.keys():
                if once[name] >= at or once[name] not in dominators.get(at, ()):
                    del once[name]
        self._singly_assigned_vars |= once.keys() - analysis.must_use_alloca(self.blocks)

    def setup_function(self, description: Any) -> None:
        is_callee = self.flags.no_cpython_wrapper
        self._by_address = {
            k: kind for k, kind in enumerate(description.argtypes) if is_callee and _is_named_tuple(kind)
        }
        description.argtypes = tuple(
            types.voidptr if k in self._by_address else kind for k, kind in enumerate(description.argtypes)
        )
        super().setup_function(description)

    def extract_function_arguments(self) -> Any:
        self.fnargs = list(super().extract_function_arguments())
        for k, kind in self._by_address.items():
            address, layout = self.fnargs[k], self.context.get_value_type(kind)
            # With these promises LLVM reads a field once, before a loop.
            address.add_attribute("noalias")
            address.add_attribute("captures(none)")
            address.attributes.dereferenceable = self.context.get_abi_sizeof(layout)
            address.attributes.align = self.context.get_abi_alignment(layout)
            self.fnargs[k] = _load(self.builder, self.builder.bitcast(address, layout.as_pointer()))
        return self.fnargs

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if argidx is not None and name in self._lasting and hasattr(value, "lasting_address"):
            self._singly_assigned_vars.discard(name)
            self.varmap[name] = value.lasting_address
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        if name in self._lasting and name in self.varmap:
            return _load(self.builder, self.varmap[name])
        return super().loadvar(name)

    def lower_expr(self, result_type: Any, expression: Any) -> Any:
        if expression.op == "getattr" and not self.context.enable_nrt:
            kind = self.typeof(expression.value.name)
            if _is_named_tuple(kind) and expression.attr in kind.fields:
                address = getattr(self.loadvar(expression.value.name), "lasting_address", None)
                if address is not None:
                    k = kind.fields.index(expression.attr)
                    field = _load(self.builder, cgutils.gep_inbounds(self.builder, address, 0, k))
                    return self.context.cast(self.builder, field, kind[k], result_type)
        return super().lower_expr(result_type, expression)
