"""A graph together with its measurements."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mbqc_compile.algebra.local import IDENTITY
from mbqc_compile.model import saved_format, schedule
from mbqc_compile.model.angles import Rotation, Symbol
from mbqc_compile.model.bases import PlaneBasis, as_pauli_measurements, basis_list, parse_basis, to_rotation
from mbqc_compile.model.byproducts import Byproducts, byproducts_of
from mbqc_compile.model.dependencies import Dependencies, Domains
from mbqc_compile.model.gate_names import named_word, parse_word
from mbqc_compile.model.graph import Graph, Outcomes, Vertex, graph_of
from mbqc_compile.model.placement import positions
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.files import PathLike, write_atomically

if TYPE_CHECKING:
    import networkx
    import sympy
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from qiskit.circuit import Parameter, ParameterVector

    from mbqc_compile.model.flows import Flow

Key = TypeVar("Key", bound="str | sympy.Symbol | Parameter | ParameterVector")


@dataclass(frozen=True)
class Stats:
    """What a pattern costs. Self-links are single-qudit gates, and count neither as edges nor in a degree.

    Attributes:
        vertices: The qudits of the graph state.
        edges: Its controlled-Z gates.
        max_degree: The most neighbours that one vertex has.
        live_qubits: The qudits needed at once when measured ones are reused.
        entangling_depth: The layers of controlled-Z gates that prepare the whole graph, in its order if it is foliated.
        rounds: The groups of measurements, of which each waits for the one before.
        non_pauli: The measurements at an angle that is no multiple of π/2.
    """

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

    Args:
        graph: The graph, with its inputs and outputs.
        bases: A basis for each measured vertex that is not measured in "X": "Y", "Z", "Y2" for the y-type basis
            of weight 2 (and so on), or a `PlaneBasis`.
        output_gates: Gates for some outputs, as (name, power) pairs in time order. The names are "F" (the Fourier
            transform, H), "S", "X", "Z" and "MUL", and for qubits also "Y" and "SX".

    >>> wire = Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])
    >>> pattern = Pattern(wire, {1: "Y"}, output_gates={2: [("S", 1)]})
    >>> dict(pattern.bases), pattern.output_gates
    ({0: 'X', 1: 'Y'}, {2: (('S', 1),)})
    >>> pattern.d, pattern.inputs, pattern.outputs, pattern.graph == wire
    (2, (0,), (2,), True)
    """

    _scheme: Scheme

    def __init__(
        self,
        graph: Graph,
        bases: Mapping[Vertex, str | PlaneBasis] | None = None,
        *,
        output_gates: Mapping[Vertex, Iterable[tuple[str, int]]] | None = None,
    ) -> None:
        if not isinstance(graph, Graph):
            raise MBQCError(f"A Pattern needs a Graph, not a {type(graph).__name__}. Wrap it in Graph(...).")
        if not all(argument is None or isinstance(argument, Mapping) for argument in (bases, output_gates)):
            raise MBQCError("Give bases and output_gates as dicts whose keys are vertices, such as {2: 'Y'}.")
        scheme = _with_bases(_with_gates(graph._scheme, output_gates or {}), bases or {})
        self.__dict__["_scheme"] = as_pauli_measurements(scheme)

    @cached_property
    def graph(self) -> Graph:
        """The graph alone, without the bases and the output gates."""
        return graph_of(self._scheme)

    @property
    def d(self) -> int:
        """The dimension of each qudit: 2 for qubits."""
        return self._scheme.d

    @property
    def inputs(self) -> tuple[Hashable, ...]:
        """The vertices that take the input state, in the order of its qudits."""
        return self.graph.inputs

    @property
    def outputs(self) -> tuple[Hashable, ...]:
        """The vertices that are left with the result, in the order of its qudits."""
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
        """What the outcomes leave on the outputs, after the output gates.

        >>> wire = Pattern(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2]))
        >>> print(wire.byproducts({0: 1}), wire.byproducts({1: 1}))
        +Z +X
        """
        return byproducts_of(self._scheme)

    @cached_property
    def dependencies(self) -> Mapping[Hashable, Domains]:
        """For each vertex, the sets `x` and `z` of the vertices whose outcomes decide its X and its Z correction.

        A qubit gets that gate if the outcomes in the set add up to an odd number: just before it is measured, or
        for an output after its gates. A Pauli measurement waits for nothing. For d > 2, `byproducts` has the powers.

        >>> wire = Graph.from_edges([("in", "a"), ("a", "out")], inputs=["in"], outputs=["out"])
        >>> found = Pattern(wire, {"a": PlaneBasis("XY", 0.3)}).dependencies
        >>> found["a"].x, found["out"]
        (frozenset({'in'}), Domains(x=frozenset({'a'}), z=frozenset({'in'})))
        """
        self.check_flow()
        return Dependencies(self._scheme)

    def check_flow(self) -> None:
        """Raise an `MBQCError` that names the vertices at fault, unless every outcome can be corrected.

        For qubits that is when `find_flow` gives None.

        >>> fork = Graph.from_edges([("in", "a"), ("in", "out")], inputs=["in"], outputs=["out"])
        >>> Pattern(fork, {"a": "Y"}).check_flow()
        >>> Pattern(fork, {"a": PlaneBasis("XY", 0.3)}).check_flow()  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        mbqc_compile.support.errors.NotBasicError: The graph is not basic: measuring the vertices ['a'] reads the ...
        """
        byproducts_of(self._scheme)

    @property
    def rounds(self) -> tuple[tuple[Hashable, ...], ...]:
        """The measured vertices, each in the earliest round in which its basis is known.

        >>> wire = Graph.from_edges([(0, 1), (1, 2), (2, 3)], inputs=[0], outputs=[3])
        >>> Pattern(wire, {1: PlaneBasis("XY", 0.3)}).rounds
        ((0, 2), (1,))
        """
        return tuple(map(self._scheme.names, schedule.rounds(self._scheme)))

    @cached_property
    def stats(self) -> Stats:
        """What the pattern costs.

        >>> Pattern(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])).stats
        Stats(vertices=3, edges=2, max_degree=2, live_qubits=2, entangling_depth=2, rounds=1, non_pauli=0)
        """
        scheme, network = self._scheme, self._scheme.network
        return Stats(
            vertices=scheme.size,
            edges=len(network.edges),
            max_degree=int(network.degrees.max(initial=0)),
            live_qubits=schedule.live_qudits(scheme),
            entangling_depth=schedule.entangling_depth(scheme),
            rounds=len(schedule.rounds(scheme)),
            non_pauli=sum(rotation.angle.quarter_turns is None for rotation in scheme.rotations),
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters that `bind` takes."""
        return tuple(symbol.name for symbol in self._scheme.symbols)

    def bind(self, values: Mapping[Key, float | ArrayLike]) -> Pattern:
        """The pattern with values for some or all of its parameters.

        Args:
            values: Numbers, keyed by name, Qiskit parameter or SymPy symbol, or a list for a Qiskit `ParameterVector`.

        >>> import sympy
        >>> pair = Graph.from_edges([(0, 1)], inputs=[0], outputs=[1])
        >>> pattern = Pattern(pair, {0: PlaneBasis("XY", sympy.Symbol("t"))})
        >>> pattern.parameters, pattern.bind({"t": 0.5}).bases[0].angle, pattern.bind({"t": math.pi / 2}).bases[0]
        (('t',), 0.5, 'Y')
        """
        scheme, named = self._scheme, _named_values(values)
        if unknown := named.keys() - set(self.parameters):
            raise MBQCError(f"No parameter {listing(unknown)}. The pattern has [{listing(self.parameters)}].")
        rotations = tuple(Rotation(angle.bind(named), condition) for angle, condition in scheme.rotations)
        symbols = tuple(symbol for symbol in scheme.symbols if symbol.name not in named)
        return pattern_of(replace(scheme, rotations=rotations, symbols=symbols))

    def to_matrix(self) -> Array:
        """The isometry, up to a global phase, with the first listed qudit most significant.

        >>> abs(Pattern(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])).to_matrix()).round(9).tolist()
        [[1.0, 0.0], [0.0, 1.0]]
        """
        from mbqc_compile.reduction.dense import dense_map

        return dense_map(self._scheme)

    def simulate(
        self,
        state: ArrayLike | None = None,
        outcomes: Outcomes | None = None,
        seed: int | np.random.Generator | None = None,
        *,
        correct: bool = True,
    ) -> Array:
        """The unit vector that the outputs end in, up to a global phase, with the first one most significant.

        A circuit's mid-circuit measurements collapse the state, and its final ones are left out.

        Args:
            state: The amplitudes of the inputs, in the same order. By default each input is in |0>.
            outcomes: A dict from some measured vertices to their outcomes, or a list in the order of
                `byproducts.vertices`. Those not given are drawn by the Born rule.
            seed: Makes the drawn outcomes repeatable.
            correct: If False, no basis is adapted and no byproduct is undone, so the pattern needs no flow.

        >>> wire = Pattern(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2]))
        >>> abs(wire.simulate([0.6, 0.8])).round(9).tolist()
        [0.6, 0.8]
        >>> abs(wire.simulate([0.6, 0.8], {0: 0, 1: 1}, correct=False)).round(9).tolist()
        [0.8, 0.6]
        """
        from mbqc_compile.reduction.simulation import simulate

        return simulate(self._scheme, state, outcomes, seed, bool(correct))

    def to_networkx(self) -> networkx.Graph:
        """The graph, whose nodes have `basis` (None at outputs) and `pos`, as (row, column), and edges `weight`.

        >>> Pattern(Graph.from_edges([(0, 1)], inputs=[0], outputs=[1])).to_networkx().nodes[0]
        {'basis': 'X', 'pos': (0, 0)}
        """
        view = self.graph.to_networkx()
        places = positions(self._scheme).tolist()
        for vertex, basis, place in zip(self.graph.vertices, basis_list(self._scheme), places):
            view.nodes[vertex].update(basis=basis, pos=tuple(place))
        return view

    def save(self, path: PathLike) -> None:
        """Write the pattern as JSON, which `load` reads.

        Args:
            path: The file, which is replaced whole or not at all.

        >>> import tempfile, mbqc_compile as mbqc
        >>> pattern = Pattern(Graph.from_edges([("in", "out")], inputs=["in"], outputs=["out"]))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pattern.save(f"{folder}/pair.json")
        ...     mbqc.load(f"{folder}/pair.json") == pattern
        True
        """
        write_atomically(path, saved_format.dumps(self._scheme))

    def draw(self, path: PathLike | None = None, *, flow: bool | Flow = False) -> Figure:
        """A Matplotlib figure, with a column for each round and each vertex's basis, or its plane and angle.

        Args:
            path: A file to save it to, as PNG, SVG or PDF.
            flow: True, or a result of `find_flow`, adds the flow's arrows, and makes its layers the columns.

        >>> Pattern(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])).draw().axes[0].get_title()
        '3 vertices, 2 edges'
        """
        from mbqc_compile.drawing.figures import draw

        return draw(self, path, flow=flow)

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
