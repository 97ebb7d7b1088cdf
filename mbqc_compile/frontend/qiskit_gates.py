"""What each Qiskit gate does. Only Qiskit's own standard gates are known by name."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Barrier, Delay, Gate, ParameterExpression
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Clifford

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.template import MOST_QUBITS_OF_A_DENSE_GATE, Template, recognise
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.symbolic import from_sympy
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

PRIMITIVES = {
    **{"h": (gates.F, 1), "s": (gates.S, 1), "sdg": (gates.S, 3), "sx": (gates.SX, 1), "sxdg": (gates.SX, 3)},
    **{"x": (gates.X, 1), "y": (gates.Y, 1), "z": (gates.Z, 1)},
    **{"cx": (gates.CX, 1), "cz": (gates.CZ, 1), "swap": (gates.SWAP, 1)},
}
# The axis of each angle in time order, with the index of its parameter and its share in the global phase.
_ROTATIONS = {
    **{name: [("Z", 0, 0.0)] for name in ("p", "u1")},
    **{f"r{axis.lower()}": [(axis, 0, -0.5)] for axis in "XYZ"},
    **{name: [("Z", 2, 0.0), ("Y", 0, -0.5), ("Z", 1, 0.0)] for name in ("u", "u3")},
}


def _size_key(operation: Any) -> Hashable:
    """Equal for uses of one definition. OpenQASM 2 makes a new object for each use, around one gate table."""
    return id(getattr(operation, "_gates", None) or operation)


def _has_matrix(operation: Any) -> bool:
    is_gate = isinstance(operation, Gate) and not operation.is_parameterized()
    return is_gate and (hasattr(operation, "__array__") or type(operation).to_matrix is not Gate.to_matrix)


def definition_of(operation: Any) -> QuantumCircuit | None:
    try:
        if isinstance(operation, Clifford):
            return operation.to_circuit()
        if isinstance(operation, AnnotatedOperation):
            return _synthesised(operation)
        return getattr(operation, "definition", None)
    except MBQCError:
        raise
    except Exception as error:
        raise MBQCError(f"Qiskit cannot decompose the gate '{operation.name}': {error}") from error


def _synthesised(operation: Any) -> QuantumCircuit:
    from qiskit.circuit import SessionEquivalenceLibrary
    from qiskit.transpiler.passes import HighLevelSynthesis

    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    options = {"equivalence_library": SessionEquivalenceLibrary, "qubits_initially_zero": False}
    return HighLevelSynthesis(basis_gates=["u", "cx", "unitary"], **options)(circuit)


class QiskitGates:
    """Expands unitary operations, and remembers what it has expanded."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        # Each entry holds its operation too, so that no other object takes the same id.
        self._templates: dict[Hashable, tuple[Any, Template | None]] = {}
        self._sizes: dict[Hashable, tuple[Any, int, int]] = {}

    def check_size(self, circuit: QuantumCircuit) -> None:
        """Refuse a circuit that would expand past the limits, without expanding it."""
        enforce("gates", self._size(circuit, 0)[0], "The circuit, once expanded,")

    def _size(self, circuit: QuantumCircuit, depth: int) -> tuple[int, int]:
        """The number of gates, and the levels of nesting."""
        total, levels = 0, 0
        for item in circuit.data:
            if item.is_standard_gate():
                total += 1
                continue
            operation = item.operation
            if (key := _size_key(operation)) not in self._sizes:
                enforce("nesting", depth + 1, f"The gate '{item.name}'")
                parts = [self._size(body, depth + 1) for body in self._bodies(item)]
                values = operation.params[0] if item.is_control_flow() and item.name == "for_loop" else [None]
                repeats = (
                    max(0, (values.stop - values.start) // values.step) if isinstance(values, range) else len(values)
                )
                size = repeats * (1 + sum(size for size, _ in parts))
                self._sizes[key] = operation, size, max((1 + below for _, below in parts), default=0)
            total, levels = total + self._sizes[key][1], max(levels, self._sizes[key][2])
        enforce("nesting", levels, "The circuit")
        return total, levels

    @staticmethod
    def _bodies(item: Any) -> list[QuantumCircuit]:
        if item.is_control_flow():
            return list(item.operation.blocks)
        if isinstance(item.operation, UnitaryGate | Clifford):
            return []
        definition = definition_of(item.operation)
        return [] if definition is None else [definition]

    def template(self, item: Any) -> Template | None:
        """The expansion of a circuit instruction, or None if it is not unitary or has no definition."""
        operation = None if item.is_standard_gate() else item.operation
        key = (item.name, *item.params) if operation is None else id(operation)
        if key not in self._templates:
            template = self._standard(item) if operation is None else self._custom(operation)
            self._templates[key] = operation, template and template.simplified(self.tolerance)
        return self._templates[key][1]

    def _angle(self, value: Any, name: str, exactly: bool = False) -> Angle:
        tolerance = 0.0 if exactly else self.tolerance
        try:
            if isinstance(value, ParameterExpression) and value.parameters:
                return from_sympy(value.sympify(), tolerance)
            return Angle.of_radians(float(value), tolerance)
        except (MBQCError, TypeError) as error:
            raise MBQCError(f"In the gate '{name}': {error}") from None

    def _standard(self, item: Any) -> Template | None:
        name, template = item.name, Template(len(item.qubits))
        if name in PRIMITIVES:
            template.rows.append((PRIMITIVES[name][0], 0, template.wires - 1, PRIMITIVES[name][1]))
        elif name in _ROTATIONS:
            for axis, index, share in _ROTATIONS[name]:
                template.rotate(axis, 0, self._angle(item.params[index], name))
                template.shift(self._angle(share * item.params[index], name, exactly=True))
        elif name == "global_phase":
            template.shift(self._angle(item.params[0], name, exactly=True))
        elif name != "id":
            return self._of_circuit(item.operation.definition)
        return template

    def _custom(self, operation: Any) -> Template | None:
        wires = operation.num_qubits
        if isinstance(operation, Barrier | Delay):
            # Nothing to compile, and the unknown phase keeps the optimiser from moving gates across.
            return Template(wires, phase=math.nan)
        if operation.num_clbits or getattr(operation, "blocks", None):
            return None
        by_matrix = isinstance(operation, UnitaryGate)
        definition = None if by_matrix else definition_of(operation)
        if definition is None and _has_matrix(operation):
            matrix = np.asarray(operation.to_matrix(), complex)
            if wires <= MOST_QUBITS_OF_A_DENSE_GATE and (found := recognise(matrix, wires, 2, self.tolerance)):
                reversed_wires = Template(wires)
                reversed_wires.extend(found, range(wires - 1, -1, -1))
                return reversed_wires
            enforce("gates", 4**wires * 8, f"The dense gate '{operation.name}'")
            definition = definition_of(operation if by_matrix else UnitaryGate(matrix))
        return None if definition is None else self._of_circuit(definition)

    def _of_circuit(self, circuit: QuantumCircuit) -> Template | None:
        template = Template(circuit.num_qubits).shift(self._angle(circuit.global_phase, circuit.name, exactly=True))
        index = {qubit: q for q, qubit in enumerate(circuit.qubits)}
        for item in circuit.data:
            if (inner := self.template(item)) is None:
                return None
            template.extend(inner, [index[qubit] for qubit in item.qubits])
        return template
