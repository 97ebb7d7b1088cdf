"""A device's qubits, couplers and calibration, in no SDK's terms."""

from __future__ import annotations

from collections.abc import Collection, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

# Vendors mark a broken part with an error of 1. From this error on, a part does no better than chance.
DEAD = 0.5

Pair = tuple[int, int]


class Operation(NamedTuple):
    """The probability of a Pauli error (for a measurement, of a wrong bit), and the duration in seconds."""

    error: float = 0.0
    seconds: float = 0.0


class Qubit(NamedTuple):
    """`gate` is one pulse. `mid_measure` is the measurement that is used before the circuit's end."""

    gate: Operation = Operation()
    measure: Operation = Operation()
    mid_measure: Operation = Operation()
    reset: Operation = Operation()
    t1: float = inf
    t2: float = inf

    @property
    def is_dead(self) -> bool:
        return max(self.gate.error, self.measure.error) >= DEAD


@dataclass(frozen=True, eq=False)
class Chip:
    """Qubit q is called labels[q]. `all_couplers` has every pair (a, b) with a < b, the dead ones too.

    What the device does not report is zero. `positions` has each qubit's (row, column), where that is known.
    """

    name: str
    labels: tuple[Hashable, ...] = field(repr=False)
    qubits: tuple[Qubit, ...] = field(repr=False)
    all_couplers: Mapping[Pair, Operation] = field(repr=False)
    feedforward: bool = True
    reset: bool = True
    positions: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)

    @classmethod
    def coupling(cls, size: int, pairs: Iterable[Iterable[int]]) -> Chip:
        """Qubits 0 to size − 1 with these couplers, and no calibration."""
        couplers = dict.fromkeys(sorted({(min(pair), max(pair)) for pair in map(tuple, pairs)}), Operation())
        return cls("the device", tuple(range(size)), (Qubit(),) * size, couplers)

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def alive(self) -> tuple[int, ...]:
        return tuple(q for q, qubit in enumerate(self.qubits) if not qubit.is_dead)

    @cached_property
    def couplers(self) -> dict[Pair, Operation]:
        """The couplers that work, between qubits that work."""
        alive = set(self.alive)
        return {pair: gate for pair, gate in self.all_couplers.items() if gate.error < DEAD and alive.issuperset(pair)}

    @property
    def edges(self) -> list[Pair]:
        return list(self.couplers)

    @cached_property
    def neighbours(self) -> tuple[tuple[int, ...], ...]:
        around: list[list[int]] = [[] for _ in self.labels]
        for a, b in self.couplers:
            around[a].append(b)
            around[b].append(a)
        return tuple(map(tuple, around))

    @cached_property
    def components(self) -> list[list[int]]:
        """The sets of qubits that working couplers connect."""
        found, seen = [], set()
        for first in range(self.size):
            if first not in seen:
                found.append([first, *(q for q, _ in self.outwards([first]))])
                seen.update(found[-1])
        return found

    @cached_property
    def figures(self) -> Hashable:
        """Equal for chips with the same couplers and calibration."""
        return self.qubits, tuple(self.couplers.items())

    @cached_property
    def is_calibrated(self) -> bool:
        return any(gate.error for gate in self.all_couplers.values()) or any(
            qubit.gate.error or qubit.measure.error or min(qubit.t1, qubit.t2) < inf for qubit in self.qubits
        )

    @property
    def is_complete(self) -> bool:
        """Whether any two qubits are coupled, so that there is nothing to route."""
        return 2 * len(self.couplers) == self.size * (self.size - 1)

    @property
    def is_uniform(self) -> bool:
        """Whether any qubit is as good and as near as any other, so that there is nothing to place."""
        return self.is_complete and not self.is_calibrated

    def without(self, qubits: Iterable[int]) -> Chip:
        """With these qubits dead."""
        gone = set(qubits)
        return replace(
            self, qubits=tuple(Qubit(Operation(1.0)) if q in gone else own for q, own in enumerate(self.qubits))
        )

    def outwards(self, sources: Collection[int], within: Container[int] | None = None) -> Iterator[Pair]:
        """Each qubit that can be reached, nearest first, with the qubit that it is reached from."""
        queue, seen = list(sources), set(sources)
        for q in queue:
            for other in self.neighbours[q]:
                if other not in seen and (within is None or other in within):
                    seen.add(other)
                    queue.append(other)
                    yield other, q

    def spare_for(self, qubits: int) -> int:
        """How many connected qubits are left beside that many."""
        return max(map(len, self.components)) - qubits

    def among(self, qubits: Sequence[int]) -> Chip:
        """Only these qubits and their working couplers, with qubits[k] called k."""
        index = {q: k for k, q in enumerate(qubits)}
        pairs = ((q, other) for q in qubits for other in self.neighbours[q] if index.get(other, -1) > index[q])
        couplers = dict(sorted(((index[a], index[b]), self.coupler(a, b)) for a, b in pairs))
        labels, kept = tuple(self.labels[q] for q in qubits), tuple(self.qubits[q] for q in qubits)
        return replace(self, labels=labels, qubits=kept, all_couplers=couplers, positions=None)

    def coupler(self, a: int, b: int) -> Operation:
        return self.all_couplers[(a, b) if a < b else (b, a)]


@dataclass(frozen=True)
class ChipMap:
    """What a picture of a chip shows, as plain data. The couplers are pairs of places in `labels`."""

    name: str = ""
    labels: tuple[Hashable, ...] = ()
    couplers: tuple[Pair, ...] = ()
    dead_couplers: tuple[Pair, ...] = ()
    positions: tuple[tuple[float, float], ...] | None = None
