"""What a small circuit of any SDK makes of |0...0>: for each set of results, the density matrix that goes with it."""

import cirq
import numpy as np
import stim
from qiskit.quantum_info import Operator

_KEEP = [np.diag([1.0, 0]), np.diag([0, 1.0])]
_TO_Z = {"Z": np.eye(2), "X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5}


class Instrument:
    """Matrices have their first wire most significant. A set of results is a sorted tuple of (name, bit)."""

    def __init__(self, wires):
        self.wires, self.states = wires, {(): np.eye(1, 4**wires, dtype=complex).reshape((2,) * 2 * wires)}

    def _acted(self, matrix, on, state):
        tensor, count = np.reshape(matrix, (2,) * 2 * len(on)), len(on)
        for factor, axes in ((tensor, list(on)), (tensor.conj(), [self.wires + q for q in on])):
            state = np.moveaxis(np.tensordot(factor, state, (range(count, 2 * count), axes)), range(count), axes)
        return state

    def gate(self, matrix, on, when=lambda results: True):
        self.states = {key: self._acted(matrix, on, s) if when(dict(key)) else s for key, s in self.states.items()}

    def measure(self, wire, name, basis="Z", flip=0):
        before, self.states, turn = self.states, {}, _TO_Z[basis]
        for key, state in before.items():
            for bit, keep in enumerate(_KEEP):
                if np.abs(part := self._acted(turn.conj().T @ keep @ turn, [wire], state)).max() > 1e-12:
                    new = tuple(sorted((dict(key) | {name: bit ^ flip}).items()))
                    self.states[new] = self.states.get(new, 0) + part

    def reset(self, wire, basis="Z"):
        parts = [_TO_Z[basis].conj().T @ np.outer([1, 0], row) for row in np.eye(2)]
        self.states = {key: sum(self._acted(part, [wire], s) for part in parts) for key, s in self.states.items()}

    def equals(self, source, ends):
        """Whether the source's qubit q is on wire ends[q], with the same results and with the other wires in |0>."""
        order = [*ends, *sorted(set(range(self.wires)) - set(ends))]
        size, rest = 2**source.wires, 2 ** (self.wires - source.wires)
        for key in {*self.states, *source.states}:
            found = self.states.get(key, np.zeros((2,) * 2 * self.wires))
            found = found.transpose(*order, *(self.wires + q for q in order)).reshape(size, rest, size, rest)
            if not np.allclose(found[:, 0, :, 0].ravel(), np.ravel(source.states.get(key, 0)), atol=1e-6):
                return False
        return True


def of_qiskit(circuit):
    result = Instrument(circuit.num_qubits)

    def run(block, wire, when):
        for item in block.data:
            on = [wire[block.find_bit(qubit).index] for qubit in item.qubits]
            if item.name == "measure":
                result.measure(on[0], circuit.find_bit(item.clbits[0]).index)
            elif item.name == "reset":
                result.reset(on[0])
            elif item.name == "if_else":
                bit, value = circuit.find_bit(item.operation.condition[0]).index, item.operation.condition[1]
                run(item.operation.blocks[0], on, lambda bits, bit=bit, value=value: bits.get(bit, 0) == value)
            elif item.name not in ("barrier", "delay"):
                result.gate(Operator(item.operation).data, on[::-1], when)

    run(circuit, range(circuit.num_qubits), lambda bits: True)
    return result


def of_cirq(circuit):
    wire = {qubit: q for q, qubit in enumerate(sorted(circuit.all_qubits()))}
    result = Instrument(len(wire))
    for operation in circuit.all_operations():
        on, keys = [wire[qubit] for qubit in operation.qubits], list(map(str, cirq.control_keys(operation)))
        if cirq.is_measurement(operation):
            result.measure(*on, cirq.measurement_key_name(operation))
        elif isinstance(operation.gate, cirq.ResetChannel):
            result.reset(*on)
        else:
            matrix = cirq.unitary(operation.without_classical_controls())
            result.gate(matrix, on, lambda bits, keys=keys: all(bits[key] for key in keys))
    return result


def of_stim(circuit, wires):
    result, count = Instrument(wires), 0
    for item in circuit.flattened():
        data, basis = stim.gate_data(item.name), item.name.lstrip("MR") or "Z"
        for group in item.target_groups():
            if group[0].is_measurement_record_target:
                matrix = stim.gate_data(item.name[1]).unitary_matrix
                result.gate(matrix, [group[1].value], lambda bits, record=count + group[0].value: bits[record])
            elif data.is_unitary:
                result.gate(data.unitary_matrix, [target.value for target in group[::-1]])
            if data.produces_measurements:
                result.measure(group[0].value, count, basis, group[0].is_inverted_result_target)
                count += 1
            if data.is_reset:
                result.reset(group[0].value, basis)
    return result
