"""The instructions that a program has produced, kept short until all of it is known to be within the limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, ClassicalRegister, Clbit, IfElseOp, Qubit
from qiskit.circuit.classical import expr

from mbqc_compile.support.errors import MBQCError

# The clbits, registers and variables that conditions read, in the order in which they were met.
Needs = dict[Any, None]


def add_wires(circuit: QuantumCircuit, wires: Any) -> None:
    """Add a register or a list of bits. Qiskit's own `add_bits` goes through all earlier bits at each call."""
    if not isinstance(wires, list):
        circuit.add_register(wires)
        return
    for wire in wires:
        (circuit._data.add_qubit if isinstance(wire, Qubit) else circuit._data.add_clbit)(wire)


@dataclass
class Block:
    """Each item is an instruction, or has a method `instructions(needs)` that gives several."""

    items: list[Any] = field(default_factory=list)
    phase: Any = 0.0

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        for item in self.items:
            if type(item) is CircuitInstruction:
                yield item
            else:
                yield from item.instructions(needs)

    def fill(self, circuit: QuantumCircuit, instructions: Iterable[CircuitInstruction] | None = None) -> QuantumCircuit:
        circuit._data.extend(self.instructions({}) if instructions is None else instructions)
        if self.phase != 0:
            circuit.global_phase = self.phase
        return circuit


class Broadcast(NamedTuple):
    """One instruction for each position of the registers among the operands."""

    operation: Any
    operands: Sequence[Any]
    length: int
    where: str

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        for qubits in zip(*(part if type(part) is tuple else (part,) * self.length for part in self.operands)):
            if len(qubits) > 1 and len(set(qubits)) < len(qubits):
                raise MBQCError(f"{self.where}: the gate has the same qubit twice.")
            yield CircuitInstruction(self.operation, qubits)


class WideBarrier(NamedTuple):
    parts: list[tuple[Qubit, ...]]

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        if qubits := list(dict.fromkeys(qubit for part in self.parts for qubit in part)):
            yield CircuitInstruction(Barrier(len(qubits)), qubits)


class Branch(NamedTuple):
    """An `if` on measured results. `reads` has what its condition needs."""

    condition: Any
    reads: Needs
    blocks: list[Block]

    def instructions(self, needs: Needs) -> Iterator[CircuitInstruction]:
        used = dict(self.reads)
        blocks = self.blocks if self.blocks[1].items or self.blocks[1].phase != 0 else self.blocks[:1]
        contents = [list(block.instructions(used)) for block in blocks]
        if not any(contents):
            return
        qubits = list({qubit: None for content in contents for item in content for qubit in item.qubits})
        used.update({clbit: None for content in contents for item in content for clbit in item.clbits})
        clbits = [part for part in used if isinstance(part, Clbit)]
        registers = [part for part in used if isinstance(part, ClassicalRegister)]
        captures = [part for part in used if isinstance(part, expr.Var)]
        bodies = [
            block.fill(QuantumCircuit(qubits, clbits, *registers, captures=captures), content)
            for block, content in zip(blocks, contents)
        ]
        needs.update(used)
        yield CircuitInstruction(IfElseOp(self.condition, *bodies), qubits, clbits)
