"""Give multi-controlled gates a device's spare qubits as ancillas: clean ones, or borrowed ones that are given back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister, synthesis
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate, Instruction, library

from mbqc_compile.backend.to_qiskit import unused_name
from mbqc_compile.frontend.qiskit.copies import empty_like
from mbqc_compile.frontend.qiskit.definitions import definition_of

# With fewer controls, the routing that ancillas add costs more than they save.
_FEWEST_CONTROLS_CLEAN, _FEWEST_CONTROLS_BORROWED = 4, 5
# A longer chain has fewer gates than the other methods, but its qubits wait as much more.
_LONGEST_BORROWED_CHAIN = 10
_MULTI_CONTROLLED = (library.MCXGate, library.C4XGate, library.MCPhaseGate, ControlledGate)
_BASES = (
    *(library.XGate, library.YGate, library.ZGate, library.HGate, library.SwapGate),
    *(library.RXGate, library.RYGate, library.RZGate, library.PhaseGate),
)


class _Lender:
    """Writes a circuit anew with `spare` at hand. `used` counts those that some gate has taken."""

    def __init__(self, result: QuantumCircuit, spare: Sequence[Any], are_clean: bool) -> None:
        self.result, self.spare, self.are_clean, self.used = result, spare, are_clean, 0
        self.fewest_controls = _FEWEST_CONTROLS_CLEAN if are_clean else _FEWEST_CONTROLS_BORROWED

    def _gains(self, operation: Any) -> bool:
        if getattr(operation, "base_class", None) not in _MULTI_CONTROLLED or operation.label is not None:
            return False
        base, controls = operation.base_gate.base_class, operation.num_ctrl_qubits
        has_room = self.are_clean and len(self.spare) >= controls - 1
        return controls >= self.fewest_controls and base in (_BASES if has_room else (library.XGate, library.ZGate))

    def _opened(self, item: CircuitInstruction) -> QuantumCircuit | None:
        """The definition of a gate that is made of others, if one of those gains."""
        is_wide = len(item.qubits) > self.fewest_controls and not item.clbits
        if not is_wide or type(item.operation) not in (Gate, Instruction):
            return None
        definition = definition_of(item.operation)
        return definition if definition is not None and self.has_use_in(definition) else None

    def has_use_in(self, circuit: QuantumCircuit) -> bool:
        wide = (item for item in circuit.data if len(item.qubits) > self.fewest_controls)
        return any(self._gains(item.operation) or self._opened(item) is not None for item in wide)

    def write(self, circuit: QuantumCircuit, qubits: Sequence[Any]) -> None:
        moved = dict(zip(circuit.qubits, qubits))
        for item in circuit.data:
            on = [moved[qubit] for qubit in item.qubits]
            if len(on) > self.fewest_controls and self._gains(item.operation):
                self._controlled(item.operation, on)
            elif (definition := self._opened(item)) is not None:
                self.result.global_phase += definition.global_phase
                self.write(definition, on)
            else:
                self.result._append(item.replace(qubits=on))

    def _controlled(self, gate: ControlledGate, qubits: list[Any]) -> None:
        controls, targets = qubits[: gate.num_ctrl_qubits], qubits[gate.num_ctrl_qubits :]
        base, count = gate.base_gate, gate.num_ctrl_qubits
        turns = [(library.XGate(), [qubit]) for k, qubit in enumerate(controls) if not gate.ctrl_state >> k & 1]
        turns += [(library.HGate(), targets)] * (base.base_class is library.ZGate)
        is_flip = base.base_class in (library.XGate, library.ZGate)
        if self.are_clean and len(self.spare) >= count - 1 - is_flip:
            ands, controls = self._ands(controls, 1 + is_flip)
            core = (library.CCXGate() if is_flip else base.control(1, annotated=False)), [*controls, *targets]
            parts = [*ands, core, *ands[::-1]]
        else:
            flip = self._flip_with_few(count)
            self.used = max(self.used, flip.num_qubits - len(qubits))
            parts = [(flip.to_gate(), [*qubits, *self.spare][: flip.num_qubits])]
        for operation, on in (*turns, *parts, *turns):
            self.result.append(operation, on, copy=False)

    def _flip_with_few(self, controls: int) -> QuantumCircuit:
        """Qiskit's circuit for a multi-controlled X with borrowed ancillas, or with too few clean ones."""
        has_two = len(self.spare) > 1
        if self.are_clean:
            return (synthesis.synth_mcx_2_clean_kg24 if has_two else synthesis.synth_mcx_1_clean_kg24)(controls)
        if controls <= min(len(self.spare) + 2, _LONGEST_BORROWED_CHAIN):
            return synthesis.synth_mcx_n_dirty_i15(controls)
        return (synthesis.synth_mcx_2_dirty_kg24 if has_two else synthesis.synth_mcx_1_dirty_kg24)(controls)

    def _ands(self, controls: list[Any], left: int) -> tuple[list[tuple[Gate, list[Any]]], list[Any]]:
        """Gates that leave the AND of the controls in `left` qubits. Each undoes itself, and its phases with that."""
        ands, waiting = [], list(controls)
        for ancilla in self.spare[: len(controls) - left]:
            ands.append((library.RCCXGate(), [waiting.pop(0), waiting.pop(0), ancilla]))
            waiting.append(ancilla)
        self.used = max(self.used, len(ands))
        return ands, waiting


def with_spare_qubits(circuit: QuantumCircuit, spare: int, are_clean: bool) -> QuantumCircuit | None:
    """The circuit with as many of the spare qubits after its own as it can use, or None if it has no use for any.

    Clean ones hold the ANDs of the controls, along a balanced tree.
    """
    name = unused_name("spare", {register.name for register in (*circuit.qregs, *circuit.cregs)})
    if spare < 1 or not _Lender(circuit, range(spare), are_clean).has_use_in(circuit):
        return None
    # A register cannot shrink, so a first writing only counts.
    for _ in range(2):
        result = empty_like(circuit)
        result.add_register(register := QuantumRegister(spare, name))
        lender = _Lender(result, register[:], are_clean)
        lender.write(circuit, circuit.qubits)
        spare = lender.used
    return result
