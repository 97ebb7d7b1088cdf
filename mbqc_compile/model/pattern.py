"""A graph together with its measurements."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from mbqc_compile.algebra.colouring import colour_edges
from mbqc_compile.algebra.jit import Array
from mbqc_compile.algebra.local import IDENTITY
from mbqc_compile.model import saved_format, schedule
from mbqc_compile.model.angles import Rotation, Symbol
from mbqc_compile.model.bases import PlaneBasis, as_pauli_measurements, basis_list, parse_basis, to_rotation
from mbqc_compile.model.byproducts import Byproducts, byproducts_of
from mbqc_compile.model.gate_names import named_word, parse_word
from mbqc_compile.model.graph import Graph, graph_of
from mbqc_compile.model.placement import positions
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.files import PathLike, write_atomically

if TYPE_CHECKING:
    import networkx
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Stats:
    """What a pattern costs. Self-links are single-qudit gates, and count neither as edges nor in a degree."""

    vertices: int
    edges: int
    max_degree: int
    live_qubits: int
    entangling_depth: int
    rounds: int
    non_pauli: int


@dataclass(frozen=True, init=False, repr=False)
class Pattern:
    """A one-way computation: a graph, a basis for each vertex but the outputs, and gates on the outputs.

    >>> wire = Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])
    >>> dict(Pattern(wire, bases={1: "Y"}).bases)
    {0: 'X', 1: 'Y'}
    """

    _scheme: Scheme

    def __init__(
        self,
        graph: Graph,
        bases: Mapping[Any, str | PlaneBasis] | None = None,
        *,
        output_gates: Mapping[Any, Iterable[tuple[str, int]]] | None = None,
    ) -> None:
        if not isinstance(graph, Graph):
            raise MBQCError(f"A Pattern needs a Graph, not a {type(graph).__name__}. Wrap it in Graph(...).")
        if not all(argument is None or isinstance(argument, Mapping) for argument in (bases, output_gates)):
            raise MBQCError("Give bases and output_gates as dicts whose keys are vertices, such as {2: 'Y'}.")
        scheme = _with_bases(_with_gates(graph._scheme, output_gates or {}), bases or {})
        self.__dict__["_scheme"] = as_pauli_measurements(scheme)

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self._scheme)

    @property
    def d(self) -> int:
        return self._scheme.d

    @property
    def inputs(self) -> tuple[Hashable, ...]:
        return self.graph.inputs

    @property
    def outputs(self) -> tuple[Hashable, ...]:
        return self.graph.outputs

    @cached_property
    def bases(self) -> Mapping[Hashable, str | PlaneBasis]:
        """The basis of every vertex but the outputs."""
        pairs = zip(self.graph.vertices, basis_list(self._scheme))
        return MappingProxyType({vertex: basis for vertex, basis in pairs if basis is not None})

    @property
    def output_gates(self) -> dict[Hashable, tuple[tuple[str, int], ...]]:
        """For each output, the (gate, power) pairs that follow the entangling step, in time order."""
        return {vertex: named_word(gate, self.d) for vertex, gate in zip(self.outputs, self._scheme.gates)}

    @property
    def shape(self) -> tuple[int, int] | None:
        """(rows, columns) of a lattice, and None for any other pattern."""
        rows = self._scheme.lattice_rows
        return (rows, self._scheme.size // rows) if rows else None

    @property
    def byproducts(self) -> Byproducts:
        """What the outcomes leave on the outputs, after the output gates."""
        return byproducts_of(self._scheme)

    @property
    def rounds(self) -> tuple[tuple[Hashable, ...], ...]:
        """The measured vertices, each in the earliest round in which its basis is known."""
        return tuple(map(self._scheme.names, schedule.rounds(self._scheme)))

    @cached_property
    def stats(self) -> Stats:
        scheme, network = self._scheme, self._scheme.network
        return Stats(
            vertices=scheme.size,
            edges=len(network.edges),
            max_degree=int(network.degrees.max(initial=0)),
            live_qubits=schedule.live_qudits(scheme),
            entangling_depth=int(colour_edges(network.edges).max(initial=-1)) + 1,
            rounds=len(schedule.rounds(scheme)),
            non_pauli=sum(rotation.angle.quarter_turns is None for rotation in scheme.rotations),
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self._scheme.symbols)

    def bind(self, values: Mapping[Any, float]) -> Pattern:
        """Give values to some or all parameters, keyed by name, Qiskit parameter or vector, or symbol."""
        scheme, named = self._scheme, _named_values(values)
        if unknown := named.keys() - set(self.parameters):
            raise MBQCError(f"No parameter {listing(unknown)}. The pattern has [{listing(self.parameters)}].")
        rotations = tuple(Rotation(angle.bind(named), condition) for angle, condition in scheme.rotations)
        symbols = tuple(symbol for symbol in scheme.symbols if symbol.name not in named)
        return pattern_of(replace(scheme, rotations=rotations, symbols=symbols))

    def to_matrix(self) -> Array:
        """The isometry, up to a global phase, with the first listed qudit most significant."""
        from mbqc_compile.reduction.dense import dense_map

        return dense_map(self._scheme)

    def to_networkx(self) -> networkx.Graph:
        """Nodes have `basis` (None at outputs) and `pos`, as (row, column); edges have `weight`."""
        view = self.graph.to_networkx()
        places = positions(self._scheme).tolist()
        for vertex, basis, place in zip(self.graph.vertices, basis_list(self._scheme), places):
            view.nodes[vertex].update(basis=basis, pos=tuple(place))
        return view

    def save(self, path: PathLike) -> None:
        write_atomically(path, saved_format.dumps(self._scheme))

    def draw(self, path: PathLike | None = None) -> Figure:
        """A Matplotlib figure, also written to `path` if one is given."""
        from mbqc_compile.drawing.figures import draw

        return draw(self, path)

    def _repr_png_(self) -> bytes:
        return self.draw()._repr_png_()

    def __reduce__(self) -> tuple[Any, ...]:
        return pattern_of, (self._scheme,)

    def __repr__(self) -> str:
        scheme = self._scheme
        return (
            f"<Pattern d={self.d}: {len(scheme.inputs)} inputs, {len(scheme.outputs)} outputs, "
            f"{scheme.size} vertices, {len(scheme.network.edges)} edges>"
        )


def pattern_of(scheme: Scheme) -> Pattern:
    pattern = object.__new__(Pattern)
    pattern.__dict__["_scheme"] = as_pauli_measurements(scheme)
    return pattern


def _with_gates(scheme: Scheme, words: Mapping[Any, Iterable[tuple[str, int]]]) -> Scheme:
    gates = dict.fromkeys(scheme.outputs.tolist(), IDENTITY)
    for vertex, word in words.items():
        if scheme.number(vertex) not in gates:
            raise MBQCError(f"Vertex {vertex!r} is no output, so it takes no output gate. Give it a basis.")
        gates[scheme.number(vertex)] = parse_word(word, scheme.d)
    return replace(scheme, gates=tuple(gates.values()))


def _with_bases(scheme: Scheme, bases: Mapping[Any, str | PlaneBasis]) -> Scheme:
    weights, outputs = scheme.bases.copy(), set(scheme.outputs.tolist())
    rotated, names = {}, set()
    for vertex, basis in bases.items():
        number = scheme.number(vertex)
        if number in outputs:
            raise MBQCError(f"Vertex {vertex!r} is an output and is not measured. Leave it out of the bases.")
        if not isinstance(basis, PlaneBasis):
            weights[number] = parse_basis(basis, vertex, scheme.d)
        elif scheme.d != 2:
            raise MBQCError(f"Vertex {vertex!r} has an angle, which needs d = 2. Use X, a y-type basis or Z.")
        else:
            rotated[number] = to_rotation(basis)
            names |= {symbol.name for symbol in getattr(basis.angle, "free_symbols", ())}
    return replace(
        scheme,
        bases=weights,
        ends=np.concatenate([scheme.ends, np.array(list(rotated), np.int64)]),
        gates=scheme.gates + tuple(gate for gate, _ in rotated.values()),
        rotations=tuple(rotation for _, rotation in rotated.values()),
        symbols=tuple(Symbol(name) for name in sorted(names)),
    )


def _named_values(values: Mapping[Any, Any]) -> dict[str, float]:
    if not isinstance(values, Mapping):
        raise MBQCError("Give the values as a dict from parameters, or their names, to numbers.")
    named = {}
    for key, value in values.items():
        is_vector = hasattr(key, "params") and np.shape(value) == (len(key),)
        for parameter, number in zip(key, value) if is_vector else [(key, value)]:
            name = getattr(parameter, "name", parameter)
            if not isinstance(number, numbers.Real) or not math.isfinite(number):
                raise MBQCError(f"The value of {name!r} must be a finite real number, not {number!r}.")
            named[name] = float(number)
    return named
