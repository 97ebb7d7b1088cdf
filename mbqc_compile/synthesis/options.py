"""What a caller asks of the searches."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from mbqc_compile.algebra import gates
from mbqc_compile.devices.errors import TYPICAL_COUPLER, TYPICAL_QUBIT, waiting_loss
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import check_choice, check_integer

# What a typical qubit loses while it waits through a layer, in two-qubit gates.
_WAITING = waiting_loss(TYPICAL_QUBIT, TYPICAL_COUPLER.seconds + TYPICAL_QUBIT.gate.seconds) / TYPICAL_COUPLER.error


class Ends(NamedTuple):
    """For each wire of a region: the Pauli in whose eigenstate it starts, and the one that is measured next.

    Each is a letter of a `PauliNetwork`, or 0 for none. A known letter with a minus is the −1 eigenstate.
    """

    known: tuple[int, ...]
    measured: tuple[int, ...]


@dataclass(frozen=True)
class SynthesisOptions:
    effort: int = 1
    permute: bool = False
    cost: str = "count"
    seed: int = 0
    pair_rotations: bool = False  # whether a rotation about two qubits, such as rzz, is one gate
    keep_together: bool = False  # whether a placement must be connected, for the sake of later gates
    most_gates: float = math.inf  # that the cost "error" may spend on two qubits

    def __post_init__(self) -> None:
        check_choice("effort", self.effort, (0, 1, 2))
        check_choice("cost", self.cost, ("count", "depth", "error", "t"))
        check_integer("The seed", self.seed, 0)

    def price(self, gate_list: Array) -> tuple[float, ...]:
        count = gates.two_qudit_count(gate_list)
        if self.cost == "error":
            return max(0, count - self.most_gates), count + _WAITING * _idle_layers(gate_list), len(gate_list)
        return (gates.two_qudit_depth(gate_list),) * (self.cost == "depth") + (count, len(gate_list))


def _idle_layers(gate_list: Array) -> int:
    """Summed over the qubits, with each gate as late as it can be."""
    pairs, level = gate_list[gate_list[:, 1] != gate_list[:, 2]], dict[int, int]()
    for op, a, b, _ in pairs[::-1].tolist():
        level[a] = level[b] = max(level.get(a, 0), level.get(b, 0)) + (3 if op == gates.SWAP else 1)
    return sum(level.values()) - 2 * gates.two_qudit_count(pairs)
