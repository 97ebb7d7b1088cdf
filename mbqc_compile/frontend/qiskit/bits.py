"""What the classical bits of a Qiskit circuit hold as it is read."""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit

from mbqc_compile.frontend.builder import CircuitBuilder
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.model.readout import UNWRITTEN, Readout


def readout_runs(circuit: QuantumCircuit) -> list[tuple[str, list[Clbit]]]:
    """The registers, which may share bits, and then a nameless one for the bits that are in none."""
    runs = [(register.name, list(register)) for register in circuit.cregs]
    registered = {bit for _, bits in runs for bit in bits}
    loose = [bit for bit in circuit.clbits if bit not in registered]
    return runs + [("", loose)] * bool(loose)


class ClassicalBits:
    """A bit holds a measurement, or a function of measurements that was stored in it."""

    def __init__(self, builder: CircuitBuilder, count: int) -> None:
        self.builder = builder
        self._measured = [UNWRITTEN] * count
        self._stored: dict[int, int] = {}

    def value(self, bit: int) -> int:
        if bit in self._stored:
            return self._stored[bit]
        return FALSE if self._measured[bit] == UNWRITTEN else self.builder.conditions.result(self._measured[bit])

    def store(self, bit: int, function: int, condition: int) -> None:
        self._stored[bit] = self.builder.conditions.select(condition, function, self.value(bit))

    def measure(self, bit: int, q: int, condition: int) -> None:
        if condition == TRUE:
            self._measured[bit] = self.builder.measure(q)
            self._stored.pop(bit, None)
        else:
            self.store(bit, self.builder.measure_if(q, condition), condition)

    def readout(self, circuit: QuantumCircuit) -> Readout:
        found = [(number, 0) for number in self._measured]
        for bit, function in self._stored.items():
            found[bit] = self.builder.as_measurement(function)
        runs, of_bit = readout_runs(circuit), dict(zip(circuit.clbits, found))
        pairs = [of_bit[bit] for _, bits in runs for bit in bits]
        registers = tuple((name, len(bits)) for name, bits in runs)
        sources, flips = tuple(source for source, _ in pairs), tuple(flip for _, flip in pairs)
        return Readout("qiskit", registers, sources, flips, is_of_a_circuit=True)
