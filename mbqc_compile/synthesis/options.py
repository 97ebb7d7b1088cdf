"""What a caller asks of the searches."""

from __future__ import annotations

from dataclasses import dataclass

from mbqc_compile.algebra import gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import check_choice, check_integer


@dataclass(frozen=True)
class SynthesisOptions:
    effort: int = 1
    permute: bool = False
    cost: str = "count"
    seed: int = 0
    pair_rotations: bool = False  # whether a rotation about two qubits, such as rzz, is one gate

    def __post_init__(self) -> None:
        check_choice("effort", self.effort, (0, 1, 2))
        check_choice("cost", self.cost, ("count", "depth", "t"))
        check_integer("The seed", self.seed, 0)

    def price(self, gate_list: Array) -> tuple[int, ...]:
        count = gates.two_qudit_count(gate_list)
        return (gates.two_qudit_depth(gate_list),) * (self.cost == "depth") + (count, len(gate_list))
