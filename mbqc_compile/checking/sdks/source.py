"""What the checks ask of each SDK."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from mbqc_compile.algebra.dense import isometry
from mbqc_compile.backend.plan import Plan
from mbqc_compile.checking.probes import Probe
from mbqc_compile.checking.states import evolved, state_distance
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.arrays import Array

# A circuit within these sizes is simulated whole. Of any other, each gate is simulated on a small register.
MOST_AMPLITUDES, MOST_OPERATIONS = 2**14, 3000
PIECE_QUBITS, MOST_PIECE_QUBITS = 5, 10
_MOST_OF_A_KIND = 24
# Well above what the SDKs' own decompositions round away.
_MISREADING = 1e-4

T = TypeVar("T")


class Source(ABC):
    """An SDK's `circuit`, with the gate list `reading` that this package has made of it."""

    sdk: str

    def __init__(self, circuit: Any, reading: Circuit) -> None:
        self.circuit, self.reading = circuit, reading

    @abstractmethod
    def whole(self) -> Any | None:
        """The circuit less its final measurements, if that is unitary and quick to simulate."""

    @abstractmethod
    def pieces(self, rng: np.random.Generator) -> Iterator[tuple[str, Any]]:
        """Small unitary circuits, each with a name, that hold every kind of gate in the circuit."""

    @abstractmethod
    def differs(self, unitary: Any, reading: Circuit, rng: np.random.Generator) -> bool:
        """Whether the SDK's simulation of a unitary circuit is not what the gate list does."""

    @abstractmethod
    def practical_shots(self, plan: Plan) -> float:
        """About as many shots as take some seconds, for a circuit like this plan."""

    @abstractmethod
    def sampler(self, read: list[int]) -> tuple[set[int], Callable[[Probe, int, int], Array]]:
        """The qudits whose final measurement can be turned, and a function of a probe, the shots and a seed.

        Its rows have the circuit's classical bits, and then the qudits in `read`, measured at the end.
        """


def states_differ(simulate: Callable[[Array], Array], reading: Circuit, rng: np.random.Generator) -> bool:
    """Compare on one random state, in which the first qudit is the most significant."""
    d, n = reading.d, reading.wires
    state = rng.normal(size=(d**n, 2)).view(complex).ravel()
    state /= np.linalg.norm(state)
    mine = evolved(reading, state) if d == 2 else isometry(reading.gates, n, n, d) @ state
    return state_distance(mine, simulate(state)) > _MISREADING


def some_of_each(operations: Iterable[tuple[str, Hashable, T]]) -> dict[str, list[T]]:
    """From (kind, identity, operation), a few different operations of each kind, spread over the circuit."""
    kinds: dict[str, dict[Hashable, T]] = defaultdict(dict)
    for kind, identity, operation in operations:
        kinds[kind].setdefault(identity, operation)
    return {kind: list(found.values())[:: -(-len(found) // _MOST_OF_A_KIND)] for kind, found in kinds.items()}


def final_measurements(operations: Sequence[tuple[bool, bool, list[int]]], read: list[int]) -> dict[int, int]:
    """Where each qudit's closing measurements start. Those of the qudits in `read` come after all operations.

    An operation is (whether it measures in Z, whether it surely acts, its qudits). A qudit is left out if the reader
    may see nothing between those measurements and an earlier one, as with a delay or a branch that cannot run.
    """
    final, in_doubt = dict[int, int](), set[int]()
    for place, (measures, acts, qudits) in enumerate(operations):
        for q in qudits:
            if measures:
                final.setdefault(q, place)
            elif final.pop(q, None) is not None and not acts:
                in_doubt.add(q)
        if acts and not measures:
            in_doubt.difference_update(qudits)
    return {q: place for q, place in final.items() if q not in in_doubt} | dict.fromkeys(read, len(operations))
