"""What a network costs, by the cost that the caller chose."""

from __future__ import annotations

from typing import NamedTuple

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.scheduling import scheduled
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.placing.rates import Rates

Price = tuple[float, ...]


class Pricing(NamedTuple):
    """On qubits with these rates, one for each wire; or with none, on typical ones that are all coupled."""

    options: SynthesisOptions
    rates: Rates | None = None

    @property
    def coupled(self) -> Array | None:
        return None if self.rates is None else self.rates.coupled

    def in_layers(self, network: PauliNetwork) -> PauliNetwork:
        return scheduled(network, by_depth=self.options.cost != "error")[0]

    def priced(self, network: PauliNetwork) -> tuple[Price, PauliNetwork]:
        """The price, and the network in the order that has it. Gates beyond the most allowed count before all else."""
        if self.options.cost != "error":
            return (network.count,), network
        network, rates = self.in_layers(network), self.rates or Rates.typical(network.wires)
        return (max(0, network.count - self.options.most_gates), rates.loss(network)), network
