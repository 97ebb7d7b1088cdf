"""Everything that a pattern consists of, in arrays. `Graph` and `Pattern` are the public views of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from mbqc_compile.algebra import field, flow
from mbqc_compile.algebra.local import IDENTITY, LocalGate
from mbqc_compile.model.angles import ALWAYS, Rotation, Symbol
from mbqc_compile.model.circuit import NO_READOUT, Circuit
from mbqc_compile.model.foliation import Foliation
from mbqc_compile.model.network import ArrayValue, Network
from mbqc_compile.model.readout import Readout
from mbqc_compile.support.arrays import Array, frozen
from mbqc_compile.support.errors import MBQCError, listing

Z_BASIS = -1

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Scheme(ArrayValue):
    """A graph with its measurements.

    The `ends` are the vertices that outlast the first round: the outputs, then the `records`, then one for
    each of the `rotations`. End j gets gates[j]. After that a record is read in Z, and a rotation's vertex
    gets its Rz and is measured in X. Any other vertex v is measured in the y-type basis of weight bases[v]
    (0 is X), or in Z for Z_BASIS.

    A `foliation` orders the edges in time. It belongs to one graph, so a copy with another graph has none.
    """

    network: Network
    inputs: Array
    ends: Array
    bases: Array
    gates: tuple[LocalGate, ...]
    records: int = 0
    rotations: tuple[Rotation, ...] = ()
    readout: Readout = NO_READOUT
    symbols: tuple[Symbol, ...] = ()
    labels: tuple[Hashable, ...] | None = None
    lattice_rows: int = 0
    foliation: Foliation | None = None

    def __post_init__(self) -> None:
        self._freeze(np.int64, "inputs", "ends", "bases")
        if self.foliation is not None and not self.foliation.fits(self.network):
            self.__dict__["foliation"] = None

    @classmethod
    def plain(cls, network: Network, inputs: Any, outputs: Any) -> Scheme:
        """Every measurement in X, and no gates."""
        return cls(network, inputs, outputs, np.zeros(network.size, np.int64), (IDENTITY,) * len(outputs))

    def with_classical_part(self, source: Scheme | Circuit) -> Scheme:
        """Give the ends the roles that they have in `source`."""
        return replace(
            self,
            records=source.records,
            rotations=source.rotations,
            readout=source.readout,
            symbols=source.symbols,
        )

    def restricted(self, kept: Array) -> Scheme:
        """The scheme on the ascending vertices `kept`, which must hold every input and end."""
        return replace(
            self,
            network=self.network.renumbered(kept),
            inputs=np.searchsorted(kept, self.inputs),
            ends=np.searchsorted(kept, self.ends),
            bases=self.bases[kept],
            labels=self.labels_of(kept),
            lattice_rows=0,
        )

    @property
    def d(self) -> int:
        return self.network.d

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def slots(self) -> int:
        """The number of outputs and records."""
        return len(self.ends) - len(self.rotations)

    @property
    def outputs(self) -> Array:
        return self.ends[: self.slots - self.records]

    @property
    def recorded(self) -> Array:
        return self.ends[self.slots - self.records : self.slots]

    @property
    def rotated(self) -> Array:
        return self.ends[self.slots :]

    @property
    def first_round(self) -> Array:
        return field.others(self.size, self.ends)

    @property
    def removable(self) -> Array:
        """The Pauli-measured vertices other than the inputs."""
        return field.others(self.size, np.concatenate([self.inputs, self.ends]))

    @property
    def is_clifford_unitary(self) -> bool:
        return len(self.ends) == len(self.outputs) == len(self.inputs)

    @property
    def is_stabilizer_circuit(self) -> bool:
        return all(r.clifford_power is not None or r.feedback for r in self.rotations)

    @property
    def effective_loops(self) -> Array:
        """The self-links of Γ − Z_LΛ, on which each y-type measurement is one in X."""
        loops = self.network.loops - np.maximum(self.bases, 0)
        return loops & 3 if self.d == 2 else loops % self.d

    @cached_property
    def end_of(self) -> Array:
        """For each vertex, its number among the ends, or −1."""
        numbers = np.full(self.size, -1)
        numbers[self.ends] = np.arange(len(self.ends))
        return frozen(numbers, np.int64)

    @property
    def gate_table(self) -> Array:
        """A row for each end, with the fields of its gate."""
        return np.fromiter(chain.from_iterable(self.gates), np.int64, 6 * len(self.gates)).reshape(-1, 6)

    @cached_property
    def controls(self) -> Array:
        """The vertices (rotation, record), for each record in a rotation's condition."""
        pairs = [(k, record) for k, r in enumerate(self.rotations) if r.condition != ALWAYS for record in r.records]
        rotations, records = np.array(pairs, np.int64).reshape(-1, 2).T
        return frozen(np.column_stack([self.rotated[rotations], self.recorded[records]]), np.int64)

    def kinds(self) -> Array:
        kinds = np.where(self.bases == Z_BASIS, np.int8(flow.ABSENT), np.int8(flow.MEASURED))
        kinds[self.ends] = flow.END
        return kinds

    @cached_property
    def first_round_flow(self) -> flow.WireOrder:
        return flow.find_flow(self.network.adjacency, self.kinds(), self.inputs, self.effective_loops, self.d)

    def names(self, vertices: Iterable[int] | Array) -> tuple[Hashable, ...]:
        numbers = vertices.tolist() if isinstance(vertices, np.ndarray) else vertices
        return tuple(numbers) if self.labels is None else tuple(self.labels[v] for v in numbers)

    def labels_of(self, kept: Array) -> tuple[Hashable, ...] | None:
        """The labels of a graph made of these vertices."""
        return None if self.labels is None else self.names(kept)

    @cached_property
    def _number_of_label(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels or ())}

    def number(self, vertex: Any) -> int:
        if self.labels is None:
            if isinstance(vertex, int | np.integer) and 0 <= vertex < self.size:
                return int(vertex)
        elif isinstance(vertex, Hashable) and vertex in self._number_of_label:
            return self._number_of_label[vertex]
        known = listing(self.labels or range(self.size), 8)
        raise MBQCError(f"The graph has no vertex {vertex!r}. Its vertices are {known}.")

    def numbers(self, vertices: Iterable[Any], what: str) -> Array:
        if not isinstance(vertices, Iterable):
            raise MBQCError(f"Give the {what} as a list of vertices, not as {vertices!r}.")
        numbers = np.array([self.number(vertex) for vertex in vertices], np.int64)
        values, counts = np.unique(numbers, return_counts=True)
        if (counts > 1).any():
            raise MBQCError(f"The {what} name {listing(self.names(values[counts > 1]))} twice. Name each once.")
        return numbers

    def require_bound(self, action: str) -> None:
        if any(rotation.angle.terms for rotation in self.rotations):
            names = listing(symbol.name for symbol in self.symbols)
            raise MBQCError(f"Cannot {action} with the unbound parameters {names}. Use pattern.bind first.")


def cached_on_scheme(function: Callable[[Scheme], Value]) -> Callable[[Scheme], Value]:
    """Keep the result on the scheme, as a cached property would be."""

    @wraps(function)
    def cached(scheme: Scheme) -> Value:
        if function.__name__ not in scheme.__dict__:
            scheme.__dict__[function.__name__] = function(scheme)
        return scheme.__dict__[function.__name__]

    return cached
