"""Which clbit holds which measurement result.

A program may copy, combine and overwrite results freely, so its variables hold functions of the results and not
clbits. A result that is read after its clbit was overwritten is saved in a variable of the circuit. At the end, a
store puts right each clbit that does not hold its variable's value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, Clbit, Measure, Qubit, Store
from qiskit.circuit.classical import expr, types

from mbqc_compile.frontend.qasm.bits import ONE, Atom, Bit, Product
from mbqc_compile.frontend.qasm.blocks import Block, Needs
from mbqc_compile.frontend.qasm.budget import Allowance
from mbqc_compile.frontend.qasm.type_rules import BIT
from mbqc_compile.frontend.qasm.variables import Cell

# A longer product is stored before its condition, because products that share parts would grow exponentially.
_MOST_TERMS_OF_A_PRODUCT = 200


class Slot(Cell):
    """A clbit, whose `value` is what it holds at this point of the circuit."""

    __slots__ = ("clbit",)

    def __init__(self, clbit: Clbit) -> None:
        super().__init__(BIT, False)
        self.clbit = clbit


class SlotValue(Atom):
    """What a slot holds after a measurement of `qubit` or, with no qubit, after a store or an `if` that wrote to it."""

    __slots__ = ("copy", "qubit", "slot")

    def __init__(self, slot: Slot, qubit: Qubit | None = None) -> None:
        super().__init__()
        self.slot, self.qubit = slot, qubit
        self.copy: expr.Var | None = None

    @property
    def is_in_place(self) -> bool:
        return self.slot.value == {self}

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        if self.qubit is not None:
            yield CircuitInstruction(Measure(), (self.qubit,), (self.slot.clbit,))
        if self.copy is not None:
            needs.update({self.copy: None, self.slot.clbit: None})
            yield CircuitInstruction(Store(self.copy, expr.lift(self.slot.clbit)))


class _Storing(NamedTuple):
    store: Store
    uses: Needs

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        needs.update(self.uses)
        yield CircuitInstruction(self.store)


def _balanced(join: Callable[[Any, Any], Any], terms: list[Any]) -> Any:
    while len(terms) > 1:
        terms = [join(*terms[k : k + 2]) if k + 1 < len(terms) else terms[k] for k in range(0, len(terms), 2)]
    return terms[0]


class Expressions:
    """Writes bits as Qiskit's expressions, as they can be read at the end of `block`."""

    def __init__(self, block: Block, variables: list[expr.Var], budget: Allowance) -> None:
        self.block, self.variables, self.budget = block, variables, budget
        self.reads: Needs = {}
        self._written: dict[Atom, tuple[expr.Expr, int]] = {}

    def condition(self, bit: frozenset[Atom]) -> Any:
        atom, *others = bit - {ONE}
        if not others and isinstance(atom, SlotValue) and atom.is_in_place:
            self.reads[atom.slot.clbit] = None
            return atom.slot.clbit, ONE not in bit
        return self.expression(bit)

    def expression(self, bit: Bit) -> expr.Expr:
        return expr.lift(bit) if isinstance(bit, bool) else self._parity(bit)[0]

    def store(self, slot: Slot, bit: Bit) -> None:
        value = self.expression(bit)
        self.block.items.append(_Storing(Store(expr.lift(slot.clbit), value), {**self.reads, slot.clbit: None}))

    def _variable(self) -> expr.Var:
        self.variables.append(expr.Var.new(f"_saved_{len(self.variables)}", types.Bool()))
        return self.variables[-1]

    def _parity(self, bit: frozenset[Atom]) -> tuple[expr.Expr, int]:
        """The expression, and its number of terms."""
        terms = [self._atom(atom) for atom in sorted(bit - {ONE}, key=lambda atom: atom.serial)]
        self.budget.write(size := sum(size for _, size in terms))
        parity = _balanced(expr.bit_xor, [term for term, _ in terms])
        return expr.logic_not(parity) if ONE in bit else parity, size

    def _atom(self, atom: Any) -> tuple[expr.Expr, int]:
        if atom not in self._written:
            self._written[atom] = self._product(atom) if isinstance(atom, Product) else (self._result(atom), 1)
        return self._written[atom]

    def _result(self, result: SlotValue) -> expr.Expr:
        if not result.is_in_place and result.copy is None:
            result.copy = self._variable()
        source = result.slot.clbit if result.is_in_place else result.copy
        self.reads[source] = None
        return expr.lift(source)

    def _product(self, product: Product) -> tuple[expr.Expr, int]:
        factors = [self._parity(factor) for factor in product.factors]
        value, size = _balanced(expr.logic_and, [factor for factor, _ in factors]), sum(size for _, size in factors)
        if size <= _MOST_TERMS_OF_A_PRODUCT:
            return value, size
        variable = self._variable()
        self.reads[variable] = None
        self.block.items.append(CircuitInstruction(Store(variable, value)))
        return variable, 1


def store_final_values(reported: Iterable[Cell], writer: Callable[[], Expressions]) -> None:
    """Clbits that hold no result come first, so that few results are overwritten before they are read."""
    for cell in sorted(reported, key=lambda cell: cell.slot.value is not False):
        if cell.value != cell.slot.value:
            writer().store(cell.slot, cell.value)
            cell.slot.value = None
