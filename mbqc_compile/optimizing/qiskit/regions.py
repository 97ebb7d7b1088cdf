"""Read a Qiskit circuit as items, and write it back with its regions replaced."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Delay, Gate, Instruction, Measure, Reset
from qiskit.circuit.library import MCXGate, PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Clifford

from mbqc_compile.frontend.qiskit.copies import Copier, empty_like, standard_instruction
from mbqc_compile.frontend.qiskit.gates import QiskitGates
from mbqc_compile.frontend.qiskit.scan import distinct_instructions
from mbqc_compile.frontend.template import Template, recognise
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.regions.device_regions import rewrite_on_device
from mbqc_compile.synthesis.regions.items import Item
from mbqc_compile.synthesis.regions.named_gates import Named
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter, Rewritten, new_gates
from mbqc_compile.synthesis.regions.two_qubit_blocks import in_three_gates
from mbqc_compile.synthesis.states.ends import IDLE, MEASURES, RESETS

_NEVER_CLIFFORD = frozenset(("t", "tdg", "ccx", "ccz", "cswap", "ch", "cs", "csdg", "csx"))
_GENERIC_ANGLES = 15
_SIMPLE = frozenset(("measure", "reset", "barrier", "delay", "store"))
_EFFECTS = {Measure: MEASURES, Reset: RESETS, Barrier: IDLE, Delay: IDLE}
_INVERSE_FUNCTIONS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}


class QiskitRewriter:
    """Gates named in `kept` are boundaries. `changed` says whether anything written so far was replaced."""

    def __init__(self, rewriter: RegionRewriter, on_device: bool = False, kept: Collection[str] = ()) -> None:
        self.rewriter, self.on_device, self.kept = rewriter, on_device, kept
        self.gates, self.copier = QiskitGates(rewriter.replacer.tolerance, dense=on_device), Copier()
        self.changed = False
        # Routing needs the gates inside every operation, not only inside Clifford ones.
        self._expands_all = rewriter.rotations or on_device

    def plan(self, circuit: QuantumCircuit, chip: Chip | None = None, size: int | None = None) -> Rewritten:
        """What to replace, with the arguments of `rewrite_on_device`."""
        return rewrite_on_device(self.rewriter, self.items(circuit), circuit.num_qubits, None, chip, size)

    def rewrite(self, circuit: QuantumCircuit, chip: Chip | None = None) -> tuple[QuantumCircuit, list[int]]:
        """The new circuit on the same qubits, and the wire on which each qubit ends."""
        rewritten = self.plan(circuit, chip)
        return self.write(rewritten, circuit, empty_like(circuit), circuit.qubits, chip), rewritten.permutation

    def items(self, circuit: QuantumCircuit) -> list[Item]:
        index = {qubit: q for q, qubit in enumerate(circuit.qubits)}
        distinct, order = distinct_instructions(circuit)
        if not all(each.is_standard_gate() or each.is_control_flow() or each.name in _SIMPLE for each in distinct):
            self.gates.check_size(circuit)
        built = [self._item(each, tuple([index[qubit] for qubit in each.qubits])) for each in distinct]
        if not self.on_device:
            return [built[k] for k in order]
        opened = [self._opened(item) for item in built]
        return [part for k in order for part in opened[k]]

    def _item(self, instruction: CircuitInstruction, wires: tuple[int, ...]) -> Item:
        template = self._template(instruction) if wires else None
        if template is None or not template.is_exact:
            is_classical = bool(instruction.clbits) or instruction.is_control_flow() or instruction.name == "store"
            links = list(_links(instruction, wires)) if self.on_device else ()
            effect = _EFFECTS.get(instruction.operation.base_class) if instruction.name in _SIMPLE else None
            return Item(instruction, wires, is_classical=is_classical, inner_links=links, effect=effect)
        return Item(
            instruction,
            wires,
            template.rows,
            template.phase,
            angles=template.angles,
            symbolic_phase=template.symbolic_phase.terms if template.phase_terms else (),
            written=self._written(instruction),
        )

    def _written(self, instruction: CircuitInstruction) -> int | None:
        """The two-qubit gates that a user counts for an instruction, if not those of its expansion."""
        n = len(instruction.qubits)
        if n > 4 and isinstance(instruction.operation, MCXGate):
            return 6 * (n - 2)  # what the transpiler needs when it can borrow idle qubits
        return 1 if n == 2 and (not self.rewriter.rotations or _is_elementary(instruction)) else None

    def _template(self, instruction: CircuitInstruction) -> Template | None:
        """The gates of an instruction, or None if it is to stay whole."""
        must_open = self.on_device and len(instruction.qubits) > 2
        if not must_open and (instruction.name in self.kept or self._keeps_label(instruction)):
            return None
        if instruction.is_standard_gate():
            if not self._expands_all and (instruction.name in _NEVER_CLIFFORD or instruction.is_parameterized()):
                return None
        elif not self._is_worth_expanding(instruction.operation):
            return None
        elif self.on_device and (generic := _generic_block(instruction.operation)):
            return generic
        try:
            return self.gates.template(instruction)
        except MBQCError:
            if instruction.is_parameterized():
                return None  # such as a complex expression, which may yet be bound to a real angle
            raise

    def _keeps_label(self, instruction: CircuitInstruction) -> bool:
        """Noise models and calibrations find a gate by its label. Qiskit labels every evolution itself."""
        if instruction.label is None or isinstance(instruction.operation, PauliEvolutionGate):
            return False
        return not self.rewriter.rotations or _is_elementary(instruction)

    def _is_worth_expanding(self, operation: Any) -> bool:
        if isinstance(operation, UnitaryGate) and not self.on_device:
            n = operation.num_qubits
            is_local = n == 1 and self.rewriter.rotations
            return is_local or n > 2 or recognise(np.asarray(operation), n, 2, self.gates.tolerance) is not None
        if not self._expands_all:
            return isinstance(operation, Gate | Clifford)
        is_marker = getattr(operation, "_directive", False) or operation.name == "quantum_channel"
        return not (operation.num_clbits or is_marker or _is_flow(operation))

    def _opened(self, item: Item) -> list[Item]:
        """The parts of a boundary that is too wide for a coupler, such as `initialize`. Any other item stays."""
        instruction = item.operation
        if len(item.qubits) < 3 or not item.inner_links or instruction.is_control_flow():
            return [item]
        if (definition := self.gates.definition(instruction.operation)) is None:
            raise MBQCError(
                f"'{instruction.name}' acts on the {len(item.qubits)} qubits {list(item.qubits)} and has no "
                "definition, so it cannot be put on couplers. Give it one."
            )
        clbit = dict(zip(definition.clbits, instruction.clbits))
        phase = standard_instruction("global_phase", (), [definition.global_phase])
        parts = [Item(phase, ())] * (definition.global_phase != 0)
        for part in self.items(definition):
            inner = part.operation.replace(clbits=[clbit[bit] for bit in part.operation.clbits])
            links = [tuple(item.qubits[q] for q in link) for link in part.inner_links]
            wires = tuple(item.qubits[q] for q in part.qubits)
            parts.append(part._replace(operation=inner, qubits=wires, inner_links=links))
        return parts

    def write(
        self,
        rewritten: Rewritten,
        source: QuantumCircuit,
        result: QuantumCircuit,
        qubits: Sequence[Any] | Mapping[int, Any],
        chip: Chip | None = None,
    ) -> QuantumCircuit:
        """Fill `result`, with wire w on qubits[w]. It keeps every parameter of the source, also one that cancels."""
        self.changed |= rewritten.changed
        writer = _QiskitGateWriter(qubits, {parameter.name: parameter for parameter in source.parameters})
        written: list[CircuitInstruction] = []
        for step in rewritten.steps:
            if not isinstance(step, tuple):
                written += writer.instructions(new_gates(step))
                continue
            instruction, on = step[0].operation, [qubits[wire] for wire in step[1]]
            if instruction.is_control_flow():
                local = None if chip is None else chip.among(step[1])
                bodies = [self._body(body, local) for body in instruction.operation.blocks]
                written.append(instruction.replace(operation=instruction.operation.replace_blocks(bodies), qubits=on))
            else:
                written.append(self.copier.instruction(instruction, on))
        result._data.extend(written)
        result.global_phase += writer.radians(rewritten.phase)
        if result.num_parameters < source.num_parameters:
            result.global_phase += sum(0 * lost for lost in source.parameters if not result.has_parameter(lost))
        return result

    def _body(self, body: QuantumCircuit, chip: Chip | None) -> QuantumCircuit:
        rewritten = rewrite_on_device(self.rewriter.in_place(), self.items(body), body.num_qubits, None, chip)
        return self.write(rewritten, body, empty_like(body), body.qubits, chip)


class _QiskitGateWriter:
    def __init__(self, qubits: Sequence[Any] | Mapping[int, Any], parameters: Mapping[str, Any]) -> None:
        self.qubits, self.parameters = qubits, parameters
        self._known: dict[Named, CircuitInstruction] = {}

    def radians(self, angle: Angle) -> Any:
        return angle.value(self.parameters, lambda name, value: getattr(value, _INVERSE_FUNCTIONS.get(name, name))())

    def instructions(self, new: list[Named]) -> list[CircuitInstruction]:
        known = self._known
        return [self._instruction(gate) if gate[3] or gate not in known else known[gate] for gate in new]

    def _instruction(self, gate: Named) -> CircuitInstruction:
        name, a, b, angles = gate
        qubits = (self.qubits[a],) if a == b else (self.qubits[a], self.qubits[b])
        instruction = standard_instruction(name, qubits, [self.radians(angle) for angle in angles])
        if not angles:
            self._known[gate] = instruction
        return instruction


def _generic_block(operation: Any) -> Template | None:
    """A matrix on two qubits that needs three gates, in the spelling that absorbs a SWAP."""
    if not isinstance(operation, UnitaryGate) or operation.num_qubits != 2:
        return None
    found = in_three_gates(np.asarray(operation))
    if found is None or len(found.angles) < _GENERIC_ANGLES:
        return None
    rows = [(op, 1 - a, 1 - b, w) for op, a, b, w in found.gates.tolist()]
    return Template(2, rows, list(found.angles)).shift(found.phase)


def _is_elementary(instruction: CircuitInstruction) -> bool:
    return instruction.is_standard_gate() or isinstance(instruction.operation, UnitaryGate)


def _is_flow(operation: Instruction) -> bool:
    return hasattr(operation, "blocks") or operation.name in ("break_loop", "continue_loop")


def _links(instruction: CircuitInstruction, wires: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """The wires of each gate on several qubits that an instruction is or holds."""
    if instruction.is_control_flow():
        for body in instruction.operation.blocks:
            wire = dict(zip(body.qubits, wires))
            for inner in body.data:
                yield from _links(inner, [wire[qubit] for qubit in inner.qubits])
    elif len(wires) > 1 and not instruction.is_directive() and not _is_flow(instruction.operation):
        yield tuple(wires)
