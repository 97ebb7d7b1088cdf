"""Any stabilizer code as a graph, with its encoder and its decoder."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame, Paulis, stack
from mbqc_compile.algebra.weyl import Weyl, from_paulis, to_paulis
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import TARGETS, Target, write_program
from mbqc_compile.codes import families, search, tableau
from mbqc_compile.codes.admissible import AdmissibleGraph
from mbqc_compile.codes.operators import read_operators
from mbqc_compile.codes.preparation import encoding_gates
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.readout import Readout
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import tidy_circuit
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import read_off
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, check_choice, check_integer
from mbqc_compile.support.limits import enforce

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit

    from mbqc_compile.codes.operators import Operator, Operators
    from mbqc_compile.devices.reading import DeviceLike

    Written: TypeAlias = QuantumCircuit | cirq.Circuit | stim.Circuit | str

State = Literal["zero", "plus"]


@dataclass(frozen=True, eq=False, repr=False)
class GraphCode:
    """A stabilizer code. Build one with `from_stabilizers`, `from_graph` or a ready-made family.

    >>> code = GraphCode.from_stabilizers(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code.n, code.k, code.distance()
    (5, 1, 3)
    """

    _decoding: Frame
    _encoder: Scheme
    # The rows (x|z) as they were given, the redundant ones too. A code from an earlier version's pickle has none.
    _checks: Array | None = None

    @classmethod
    def from_stabilizers(
        cls,
        stabilizers: Operators,
        d: int = 2,
        *,
        logical_x: Operators | None = None,
        logical_z: Operators | None = None,
    ) -> GraphCode:
        """The code that these operators fix.

        Args:
            stabilizers: Pauli strings (qubit 0 first), an SDK's Paulis, `Weyl`s, a check matrix (x|z) or (Hx, Hz).
            d: The prime dimension of a qudit.
            logical_x: The logical X operators, in any of those forms. By default they are chosen for you.
            logical_z: The logical Z operators, which come with `logical_x`.

        >>> GraphCode.from_stabilizers(["ZZI", "IZZ"], logical_x=["XXX"], logical_z=["ZII"])
        <GraphCode [[3,1]] d=2>
        """
        checks = read_operators(stabilizers, field.check_prime(d), "Stabilizer")
        generators = tableau.independent_generators(checks)
        n = generators.x.shape[1]
        if logical_x is None and logical_z is None:
            xs, zs = tableau.find_logicals(generators)
        elif logical_x is None or logical_z is None:
            raise MBQCError("Give both logical_x and logical_z, or neither.")
        else:
            xs, zs = (read_operators(given, d, "Logical operator", n) for given in (logical_x, logical_z))
            tableau.check_logicals(generators, xs, zs)
        decoding = tableau.decoding_frame(generators, xs, zs)
        return cls(decoding, graph_form(decoding.inverse(), len(xs)), checks.vectors)

    @classmethod
    def from_graph(cls, graph: Graph | AdmissibleGraph) -> GraphCode:
        """The code that a graph encodes into.

        Args:
            graph: An admissible graph, or a basic one.

        >>> GraphCode.from_graph(Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1, 2]))
        <GraphCode [[2,1]] d=2>
        """
        whole = graph if isinstance(graph, AdmissibleGraph) else AdmissibleGraph.complete(graph)
        d, n = whole.graph.d, len(whole.graph.outputs)
        generators = whole.stabilizers or [Weyl([0] * n, [0] * n, d)]
        return cls.from_stabilizers(generators, d, logical_x=whole.logical_x, logical_z=whole.logical_z)

    @classmethod
    def five_qudit(cls, d: int = 2) -> GraphCode:
        """The [[5,1,3]] code.

        Args:
            d: The dimension of a qudit: any prime.

        >>> GraphCode.five_qudit(3)
        <GraphCode [[5,1]] d=3>
        """
        return cls.from_stabilizers(families.five_qudit_checks(), d)

    @classmethod
    def steane(cls) -> GraphCode:
        """Steane's code.

        >>> GraphCode.steane()
        <GraphCode [[7,1]] d=2>
        """
        return cls.from_stabilizers(families.steane_checks())

    @classmethod
    def shor(cls) -> GraphCode:
        """Shor's code.

        >>> GraphCode.shor()
        <GraphCode [[9,1]] d=2>
        """
        return cls.from_stabilizers(families.shor_checks())

    @classmethod
    def surface(cls, distance: int) -> GraphCode:
        """The rotated surface code, with its qubits numbered row by row.

        Args:
            distance: The side of the square, at least 2.

        >>> GraphCode.surface(5)
        <GraphCode [[25,1]] d=2>
        """
        enforce("qubits", check_integer("The distance", distance, 2) ** 2, "The code")
        return cls.from_stabilizers(families.surface_checks(distance))

    @property
    def d(self) -> int:
        """The dimension of a qudit. For the code's distance, see `distance`."""
        return self._decoding.d

    @property
    def n(self) -> int:
        """The number of code qudits."""
        return self._decoding.wires

    @property
    def k(self) -> int:
        """The number of logical qudits."""
        return len(self._encoder.inputs)

    @property
    def _stabilizers(self) -> Paulis:
        return self._decoding.rows[self.n + self.k :]

    @property
    def stabilizers(self) -> tuple[Weyl, ...]:
        """The given generators, less those that are products of earlier ones."""
        return from_paulis(self._stabilizers)

    @property
    def logical_x(self) -> tuple[Weyl, ...]:
        """What the encoder makes of X on each logical qudit."""
        return from_paulis(self._decoding.rows[: self.k])

    @property
    def logical_z(self) -> tuple[Weyl, ...]:
        """What the encoder makes of Z on each logical qudit."""
        return from_paulis(self._decoding.rows[self.n : self.n + self.k])

    @cached_property
    def graph(self) -> AdmissibleGraph:
        """The encoder's graph with syndrome vertices. `encoder().output_gates` turns its code into this one."""
        return AdmissibleGraph.complete(self.encoder().graph)

    def encoder(self) -> Pattern:
        """The one-way encoder on k + n vertices. `to_lattice` puts it on a cluster.

        >>> len(GraphCode.steane().encoder().graph.vertices)
        8
        """
        return pattern_of(self._encoder)

    def _encoding(self, effort: int, state: str | None = None) -> Circuit:
        if self.d == 2:
            checks = self._stabilizers.vectors if self._checks is None else self._checks
            return Circuit.unitary(encoding_gates(self._decoding, self.k, checks, effort, state), self.n)
        fourier = gates.layer(gates.F, np.arange(self.k * (state == "plus")))
        scheme = graph_form(self._decoding.inverse(), 0) if state == "zero" else self._encoder
        return tidy_circuit(Circuit.unitary(gates.join([fourier, read_off(scheme)]), self.n, self.d), effort)

    @overload
    def encoding_circuit(self, target: Literal["qiskit"] = ..., *, effort: int = ...) -> QuantumCircuit: ...
    @overload
    def encoding_circuit(self, target: Literal["cirq"], *, effort: int = ...) -> cirq.Circuit: ...
    @overload
    def encoding_circuit(self, target: Literal["stim"], *, effort: int = ...) -> stim.Circuit: ...
    @overload
    def encoding_circuit(self, target: Literal["qasm3"], *, effort: int = ...) -> str: ...
    def encoding_circuit(self, target: Target = "qiskit", *, effort: int = 1) -> Written:
        """A unitary circuit that encodes its first k qudits when the others are in |0>. It is not fault-tolerant.

        Args:
            target: The SDK of the circuit, or "qasm3" for text. Only Cirq has qudits.
            effort: How long to search for fewer two-qubit gates.

        >>> GraphCode.five_qudit().encoding_circuit("stim").num_qubits
        5
        """
        check_choice("target", target, TARGETS)
        return write_program(plan_circuit(self._encoding(effort)), target).circuit

    @overload
    def state_circuit(
        self, target: Literal["qiskit"] = ..., *, state: State = ..., device: DeviceLike | None = ..., effort: int = ...
    ) -> QuantumCircuit: ...
    @overload
    def state_circuit(
        self, target: Literal["cirq"], *, state: State = ..., device: DeviceLike | None = ..., effort: int = ...
    ) -> cirq.Circuit: ...
    @overload
    def state_circuit(
        self, target: Literal["stim"], *, state: State = ..., device: DeviceLike | None = ..., effort: int = ...
    ) -> stim.Circuit: ...
    @overload
    def state_circuit(
        self, target: Literal["qasm3"], *, state: State = ..., device: DeviceLike | None = ..., effort: int = ...
    ) -> str: ...
    def state_circuit(
        self, target: Target = "qiskit", *, state: State = "zero", device: DeviceLike | None = None, effort: int = 1
    ) -> Written:
        """A unitary circuit that takes |0...0> to a logical state, up to a global phase. It is not fault-tolerant.

        Args:
            target: The SDK of the circuit, or "qasm3" for text. Only Cirq has qudits.
            state: "zero" is fixed by each of `logical_z`, and "plus" by each of `logical_x`.
            device: Put every two-qubit gate on one of its couplers. `output_permutation` says where each qubit is.
            effort: How long to search for fewer two-qubit gates.

        >>> GraphCode.steane().state_circuit().num_nonlocal_gates()
        8
        """
        check_choice("target", target, TARGETS)
        check_choice("state", state, ("zero", "plus"))
        circuit = self._encoding(effort, state)
        if device is not None:
            from mbqc_compile.codes.on_device import placed_state

            return placed_state(circuit, target, device, effort)
        return write_program(plan_circuit(circuit), target).circuit

    @overload
    def decoder(self, target: Literal["qiskit"] = ..., *, measure: bool = ..., effort: int = ...) -> QuantumCircuit: ...
    @overload
    def decoder(self, target: Literal["cirq"], *, measure: bool = ..., effort: int = ...) -> cirq.Circuit: ...
    @overload
    def decoder(self, target: Literal["stim"], *, measure: bool = ..., effort: int = ...) -> stim.Circuit: ...
    @overload
    def decoder(self, target: Literal["qasm3"], *, measure: bool = ..., effort: int = ...) -> str: ...
    def decoder(self, target: Target = "qiskit", *, measure: bool = False, effort: int = 1) -> Written:
        """A circuit that leaves the logical state on the first k qudits and the syndrome on the others.

        Args:
            target: The SDK of the circuit, or "qasm3" for text. Only Cirq has qudits.
            measure: Whether to measure the syndrome, into a register of that name.
            effort: How long to search for fewer two-qubit gates.

        >>> GraphCode.five_qudit().decoder("stim", measure=True).num_measurements
        4
        """
        check_choice("target", target, TARGETS)
        count = self.n - self.k
        readout = Readout("qiskit", (("syndrome", count),), tuple(range(self.k, self.n)), (0,) * count)
        circuit = tidy_circuit(Circuit.unitary(read_off(graph_form(self._decoding, self.n)), self.n, self.d), effort)
        return write_program(plan_circuit(replace(circuit, readout=readout) if measure else circuit), target).circuit

    def syndrome(self, error: Operator) -> tuple[int, ...]:
        """The s for which, after the error, each stabilizer has the eigenvalue ω^s.

        Args:
            error: A Pauli string, an SDK's Pauli, a `Weyl` operator or a row (x|z), on the n code qudits.

        >>> GraphCode.from_stabilizers(["ZZI", "IZZ"]).syndrome("XII")
        (1, 0)
        """
        operator = (
            read_operators([error], self.d, "Error", self.n) if not isinstance(error, Weyl) else self._checked(error)
        )
        return tuple(self._stabilizers.commutators(operator)[:, 0].tolist())

    def _checked(self, error: Weyl) -> Paulis:
        if (error.d, len(error.p)) != (self.d, self.n):
            raise MBQCError(f"The error must act on {self.n} qudits of dimension {self.d}.")
        return to_paulis([error], self.n, self.d)

    def correction_table(self, *, decoded: bool = False, limit: int = 20_000_000) -> dict[tuple[int, ...], Weyl]:
        """For each syndrome, the operator that undoes a lightest error with that syndrome.

        Args:
            decoded: Give operators on the k logical qudits after the decoder, and not on the n code qudits.
            limit: The most steps of the search, which takes d^(n−k) · n · (d² − 1).

        >>> print(GraphCode.from_stabilizers(["ZZI", "IZZ"]).correction_table()[1, 1])
        +IXI
        """
        errors = search.lightest_errors(self._stabilizers, limit)
        x, z = np.hsplit(field.mod(-np.array(list(errors.values())), self.d), 2)
        fixes = Paulis.canonical(x, z, self.d)
        if decoded:
            images = self._decoding.inverse().pull_back(fixes)
            fixes = Paulis.canonical(images.x[:, : self.k], images.z[:, : self.k], self.d)
        return dict(zip(errors, from_paulis(fixes)))

    def distance(self, *, limit: int = 500_000) -> int:
        """The exact distance, by trying sets of qudits, smallest first.

        Args:
            limit: The most sets to try before raising `LimitError`.

        >>> GraphCode.shor().distance()
        3
        """
        rows = self._decoding.rows
        return search.distance(self._stabilizers, stack(rows[: self.k], rows[self.n : self.n + self.k]), limit)

    def __repr__(self) -> str:
        return f"<GraphCode [[{self.n},{self.k}]] d={self.d}>"
