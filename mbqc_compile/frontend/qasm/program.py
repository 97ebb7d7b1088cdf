"""The state of a program while it is evaluated."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ClassicalRegister, Clbit, Qubit
from qiskit.transpiler import Layout, TranspileLayout

from mbqc_compile.frontend.qasm.bits import Atom, Bit, Word
from mbqc_compile.frontend.qasm.blocks import Block, Branch, Broadcast, add_wires
from mbqc_compile.frontend.qasm.budget import BYTES_PER_PACKED, Allowance
from mbqc_compile.frontend.qasm.casts import cast, either
from mbqc_compile.frontend.qasm.functions import CONSTANTS, FUNCTIONS
from mbqc_compile.frontend.qasm.library import braket_gates, standard_gates
from mbqc_compile.frontend.qasm.results import Expressions, Slot, SlotValue, store_final_values
from mbqc_compile.frontend.qasm.text import Dialect
from mbqc_compile.frontend.qasm.type_rules import BIT, Type
from mbqc_compile.frontend.qasm.values import describe, discrete_type, number, word
from mbqc_compile.frontend.qasm.variables import Bits, Cell, Scope, bits_in, cells_of, read
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_NUMBER = re.compile(r"[-+.0-9]+(?:e[-+][0-9]+)?")
_CONSTANTS = {name: Cell(Type("float"), value, is_constant=True) for name, value in CONSTANTS.items()}


class Jump(NamedTuple):
    """How a statement leaves its block: by "break", "continue", "end", or "return" with a cell for the value."""

    keyword: str
    result: Cell | None = None


Step = Callable[[], Jump | None]


@dataclass
class Origin:
    """The file and the line at which a top-level statement begins."""

    name: str
    line: int

    def where(self, node: Any = None) -> str:
        return f"{self.name}, line {self.line + (node.span.start_line - 1 if node and node.span else 0)}"


class Script:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect, self.budget = dialect, Allowance()
        self.circuit, self.block = QuantumCircuit(), Block()
        self.source = SourceFile(self.circuit, dialect.version)
        self.globals: dict[str, Any] = dict(_CONSTANTS)
        self.names = Scope(self.globals)
        self.gates: dict[str, Any] = {}
        self.subroutines: dict[str, Any] = {}
        self.library = standard_gates() | (braket_gates() if dialect.is_bare else {})
        self.physical: list[Qubit] = []
        # Where the value that is being computed will go: a subroutine measures straight into those clbits.
        self.destination: Any = None
        self._reported: dict[Cell, None] = {}
        self.loose_bits: set[Cell] = set()
        self.failed_at: str | None = None
        self._reported_numbers: dict[Cell, list[Cell]] = {}
        self._variables: list[Any] = []
        self._journals: list[dict[Cell, Any]] = []
        self._warned: set[tuple[str, str]] = set()

    def warn(self, where: str, message: str) -> None:
        # A loop would repeat the warning with other numbers.
        if (key := (where, _NUMBER.sub("", message))) not in self._warned:
            self._warned.add(key)
            warnings.warn(f"{where}: {message}", stacklevel=1)

    def declare(self, name: str, entry: Any, is_global: bool) -> None:
        if is_global:
            old = self.globals.get(name)
            # The specification's example of arrays declares a constant twice, with one value.
            if not (isinstance(old, Cell) and old.is_constant and _same_value(old.value, read(entry))):
                self.check_unused(name)
            self.globals[name] = entry
        self.names[name] = entry

    def check_unused(self, name: str) -> None:
        if self.globals.get(name) is not _CONSTANTS.get(name):
            raise MBQCError(f"'{name}' is already defined. Rename one of the two.")

    def find_gate(self, name: str) -> Any:
        return self.gates.get(name) or self.library.get(name)

    def is_known(self, name: str) -> bool:
        return name in self.subroutines or name in FUNCTIONS or self.find_gate(name) is not None

    def cost_of(self, name: str) -> int:
        """The fewest gates that a call of this name counts as."""
        callee = self.subroutines.get(name) or self.find_gate(name)
        return callee.cost if callee else 0

    def visible_qubits(self, in_gate: bool) -> list[Any]:
        return (
            [entry for entry in self.names.values() if type(entry) is Qubit]
            if in_gate
            else [tuple(self.circuit.qubits)]
        )

    def broadcast(self, operation: Any, operands: Sequence[Any], size: int, where: Callable[[], str]) -> None:
        """Apply an operation of `size` gates, once for each position of the registers among the operands."""
        if tuple not in map(type, operands) and len(set(operands)) == len(operands):
            self.budget.spend(size)
            self.block.items.append(CircuitInstruction(operation, operands))
            return
        if len(lengths := {len(part) for part in operands if type(part) is tuple}) > 1:
            raise MBQCError(f"the registers have different sizes, {min(lengths)} and {max(lengths)}. Make them equal.")
        length = lengths.pop() if lengths else 1
        self.budget.spend(size * length, BYTES_PER_PACKED * length)
        self.block.items.append(Broadcast(operation, operands, length, where()))

    def cell(self, of: Type, value: Any) -> Cell:
        return Cell(of, value, len(self._journals))

    def report(self, cells: list[Cell], name: str | None = None) -> ClassicalRegister | None:
        """Give these bits clbits of their own: a register if there is a name."""
        enforce("bits", self.circuit.num_clbits + len(cells), "the circuit")
        register = None if name is None else ClassicalRegister(len(cells), name)
        clbits = [Clbit() for _ in cells] if register is None else list(register)
        add_wires(self.circuit, clbits if register is None else register)
        for cell, clbit in zip(cells, clbits):
            cell.slot = Slot(clbit)
        self._reported |= dict.fromkeys(cells)
        self.loose_bits.update(cells if register is None else ())
        return register

    def report_number(self, name: str, cell: Cell) -> None:
        """Give a global number a register, which will hold its last value."""
        if self.globals.get(name) is cell and cell.slot is None and cell not in self._reported_numbers:
            self._reported_numbers[cell] = [Cell(BIT, False) for _ in bits_in(cell).bits]
            self.report(self._reported_numbers[cell], name)

    def lend_slots(self, variable: Any) -> None:
        """A subroutine's own bits are likely what it returns, so they borrow the clbits where that will go."""
        cells, destination = list(cells_of(variable)), list(cells_of(self.destination))
        for cell, lender in zip(cells, destination) if len(cells) == len(destination) else ():
            cell.slot = lender.slot

    def slots_for(self, destination: Any, count: int) -> list[Slot]:
        """Where to measure. Any clbit will do for a bit that has none, since what it held is saved if it is needed."""
        if not self._reported:
            enforce("bits", self.circuit.num_clbits + count, "the circuit")
            add_wires(self.circuit, clbits := [Clbit() for _ in range(count)])
            return list(map(Slot, clbits))
        if count == 1 and type(destination) is Cell and destination.slot:
            return [destination.slot]
        slots = [cell.slot for cell in islice(cells_of(destination), count)]
        return [slot or next(reversed(self._reported)).slot for slot in slots + [None] * (count - len(slots))]

    def set(self, cell: Cell, value: Any) -> None:
        if cell.depth < len(self._journals):
            self._journals[-1].setdefault(cell, cell.value)
        cell.value = value

    def assign(self, place: Any, value: Any) -> None:
        if isinstance(place, Cell):
            if place.is_constant:
                raise MBQCError("a constant cannot be changed.")
            self.set(place, cast(value, place.type))
            if place in self._reported and place.value != place.slot.value:
                self._store(place)
            return
        if not isinstance(place, list):
            raise MBQCError(f"cannot assign to {describe(place)}.")
        if isinstance(place, Bits) and not isinstance(value, list):
            is_exact = isinstance(value, Word) and value.type.kind == "bit" and self.dialect.version == 3
            value = list(value.bits if is_exact else word(value).resized(len(place)))
        if not isinstance(value, list) or len(value) != len(place):
            found = len(value) if isinstance(value, list) else describe(value)
            raise MBQCError(f"the left side holds {len(place)} values, but the right side gives {found}.")
        for part, item in zip(place, value):
            self.assign(part, item)

    def _expressions(self) -> Expressions:
        return Expressions(self.block, self._variables, self.budget)

    def _store(self, cell: Cell) -> None:
        """Put a bit in its clbit now, so that what it is made of need not be saved. A known one can wait."""
        if isinstance(cell.value, bool) and not self._journals:
            return
        self.budget.spend(1)
        self._expressions().store(cell.slot, cell.value)
        if not isinstance(cell.value, bool):
            self.block.items.append(result := SlotValue(cell.slot))
            self.set(cell, frozenset([result]))
        self.set(cell.slot, cell.value)

    def measure(self, qubit: Qubit, slot: Slot) -> Bit:
        result = SlotValue(slot, qubit)
        self.block.items.append(result)
        self.set(slot, frozenset([result]))
        return slot.value

    def branch(self, bit: Bit, steps: tuple[Step, Step], test: Any = None) -> Jump | None:
        """Run one side of an `if`, or both if it is on results. `test` is (register, value) if `bit` says that."""
        repeats, self.budget.repeats = self.budget.repeats, 1
        jump = steps[not bit]() if isinstance(bit, bool) else self._both_sides(bit, steps, test)
        self.budget.repeats = repeats
        return jump

    def _both_sides(self, bit: frozenset[Atom], steps: tuple[Step, Step], test: Any) -> Jump | None:
        outer, expressions = self.block, self._expressions()
        if test is not None:
            expressions.reads.update(dict.fromkeys([*test[0], test[0]]))
        condition = expressions.condition(bit) if test is None else test
        blocks, jumps, changes = [Block(), Block()], [], []
        for block, step in zip(blocks, steps):
            self.block = block
            self._journals.append({})
            jumps.append(step())
            journal = self._journals.pop()
            changes.append({cell: cell.value for cell in journal})
            for cell, old in journal.items():
                cell.value = old
        self.block = outer
        outer.items.append(Branch(condition, expressions.reads, blocks))
        self._merge(bit, *changes)
        return _common_jump(bit, *jumps)

    def _merge(self, bit: Bit, if_true: dict[Cell, Any], if_false: dict[Cell, Any]) -> None:
        pairs = {cell: (if_true.get(cell, cell.value), if_false.get(cell, cell.value)) for cell in if_true | if_false}
        held = {}
        for cell, pair in pairs.items():
            if isinstance(cell, Slot):
                self.block.items.append(result := SlotValue(cell))
                held[pair] = frozenset([result])
                self.set(cell, held[pair])
        for cell, pair in pairs.items():
            if not isinstance(cell, Slot):
                is_held = discrete_type(pair[0]) == BIT and pair in held
                self.set(cell, held[pair] if is_held else either(bit, *pair, cell.type))

    def finish(self) -> SourceFile:
        for variable, cells in self._reported_numbers.items():
            for cell, bit in zip(cells, bits_in(variable).bits):
                cell.value = bit
        store_final_values(self._reported, self._expressions)
        for variable in self._variables:
            self.circuit.add_var(variable, False)
        if self.physical:
            # This is how Qiskit's own reader marks a circuit as being on a device's qubits.
            indices = {qubit: index for index, qubit in enumerate(self.physical)}
            self.circuit._layout = TranspileLayout(Layout(indices), indices, None, len(indices), self.physical)
        self.block.fill(self.circuit)
        return self.source


def _same_value(left: Any, right: Any) -> bool:
    return number(left) == number(right) if discrete_type(left) and discrete_type(right) else left == right


def _common_jump(bit: Bit, if_true: Jump | None, if_false: Jump | None) -> Jump | None:
    if if_true == if_false:
        return if_true
    if if_true and if_false and if_true.result and if_false.result:
        of = if_true.result.type
        return Jump("return", Cell(of, either(bit, if_true.result.value, if_false.result.value, of)))
    keyword = next(jump.keyword for jump in (if_true, if_false) if jump)
    what = "a loop on measured results" if keyword in ("break", "continue") else "an early exit on measured results"
    raise MBQCError(
        f"the '{keyword}' under this condition makes {what}, but a pattern has a fixed size. "
        "Put the statements that it skips into an if block."
    )
