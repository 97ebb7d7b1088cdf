"""The package's own form of a circuit."""

from __future__ import annotations

from dataclasses import dataclass

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Rotation, Symbol
from mbqc_compile.model.readout import Readout
from mbqc_compile.support.arrays import Array

NO_READOUT = Readout()


@dataclass(frozen=True, eq=False)
class Circuit:
    """A gate list on `wires` qudits.

    The first `inputs` wires are open and the others start in |0>. The first `outputs` wires are the result;
    each of the others ends with a RESET. Final measurements are no gates: `readout` names them.
    """

    d: int
    wires: int
    inputs: int
    outputs: int
    gates: Array
    rotations: tuple[Rotation, ...] = ()
    records: int = 0
    readout: Readout = NO_READOUT
    symbols: tuple[Symbol, ...] = ()

    @classmethod
    def unitary(cls, gate_list: Array, wires: int, d: int = 2) -> Circuit:
        return cls(d, wires, wires, wires, gates.gate_array(gate_list))

    @property
    def is_clifford_unitary(self) -> bool:
        """Whether every gate is a unitary Clifford gate."""
        return not self.rotations and not self.records
