"""Any stabilizer code as a graph, with its encoder and its decoder."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Frame, Paulis, stack
from mbqc_compile.algebra.weyl import Weyl, from_paulis, to_paulis
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import TARGETS, write_program
from mbqc_compile.codes import families, search, tableau
from mbqc_compile.codes.admissible import AdmissibleGraph
from mbqc_compile.codes.operators import read_operators
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.readout import Readout
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import tidy_circuit
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import read_off
from mbqc_compile.support.errors import MBQCError, check_choice, check_integer
from mbqc_compile.support.limits import enforce


@dataclass(frozen=True, eq=False, repr=False)
class GraphCode:
    """A stabilizer code. Build one with `from_stabilizers`, `from_graph` or a ready-made family.

    >>> code = GraphCode.from_stabilizers(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code.n, code.k, code.distance()
    (5, 1, 3)
    """

    _decoding: Frame
    _encoder: Scheme

    @classmethod
    def from_stabilizers(
        cls, stabilizers: Any, d: int = 2, *, logical_x: Any = None, logical_z: Any = None
    ) -> GraphCode:
        """From Pauli strings (qubit 0 first), an SDK's Paulis, `Weyl`s, a check matrix (x|z) or a pair (Hx, Hz)."""
        generators = tableau.independent_generators(read_operators(stabilizers, field.check_prime(d), "Stabilizer"))
        n = generators.x.shape[1]
        if logical_x is None and logical_z is None:
            xs, zs = tableau.find_logicals(generators)
        elif logical_x is None or logical_z is None:
            raise MBQCError("Give both logical_x and logical_z, or neither.")
        else:
            xs, zs = (read_operators(given, d, "Logical operator", n) for given in (logical_x, logical_z))
            tableau.check_logicals(generators, xs, zs)
        decoding = tableau.decoding_frame(generators, xs, zs)
        return cls(decoding, graph_form(decoding.inverse(), len(xs)))

    @classmethod
    def from_graph(cls, graph: Graph | AdmissibleGraph) -> GraphCode:
        """The code of an admissible graph, or of a basic one."""
        whole = graph if isinstance(graph, AdmissibleGraph) else AdmissibleGraph.complete(graph)
        d, n = whole.graph.d, len(whole.graph.outputs)
        generators = whole.stabilizers or [Weyl([0] * n, [0] * n, d)]
        return cls.from_stabilizers(generators, d, logical_x=whole.logical_x, logical_z=whole.logical_z)

    @classmethod
    def five_qudit(cls, d: int = 2) -> GraphCode:
        """The [[5,1,3]] code, for any prime d."""
        return cls.from_stabilizers(families.five_qudit_checks(), d)

    @classmethod
    def steane(cls) -> GraphCode:
        return cls.from_stabilizers(families.steane_checks())

    @classmethod
    def shor(cls) -> GraphCode:
        return cls.from_stabilizers(families.shor_checks())

    @classmethod
    def surface(cls, distance: int) -> GraphCode:
        """The rotated surface code on distance² qubits, numbered row by row."""
        enforce("qubits", check_integer("The distance", distance, 2) ** 2, "The code")
        return cls.from_stabilizers(families.surface_checks(distance))

    @property
    def d(self) -> int:
        """The dimension of a qudit. For the code's distance, see `distance`."""
        return self._decoding.d

    @property
    def n(self) -> int:
        return self._decoding.wires

    @property
    def k(self) -> int:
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
        return from_paulis(self._decoding.rows[: self.k])

    @property
    def logical_z(self) -> tuple[Weyl, ...]:
        return from_paulis(self._decoding.rows[self.n : self.n + self.k])

    @cached_property
    def graph(self) -> AdmissibleGraph:
        """The encoder's graph with syndrome vertices. `encoder().output_gates` turns its code into this one."""
        return AdmissibleGraph.complete(self.encoder().graph)

    def encoder(self) -> Pattern:
        """The one-way encoder on k + n vertices. `to_lattice` puts it on a cluster."""
        return pattern_of(self._encoder)

    def _circuit(self, scheme: Scheme, readout: Readout, target: str, effort: int) -> Any:
        check_choice("target", target, TARGETS)
        circuit = tidy_circuit(Circuit.unitary(read_off(scheme), self.n, self.d), effort)
        return write_program(plan_circuit(replace(circuit, readout=readout)), target).circuit

    def encoding_circuit(self, target: str = "qiskit", *, effort: int = 1) -> Any:
        """A unitary circuit that encodes its first k qudits when the others are in |0>."""
        return self._circuit(self._encoder, Readout(), target, effort)

    def decoder(self, target: str = "qiskit", *, measure: bool = False, effort: int = 1) -> Any:
        """A circuit that leaves the logical state on the first k qudits and the syndrome on the others."""
        count = self.n - self.k
        readout = Readout("qiskit", (("syndrome", count),), tuple(range(self.k, self.n)), (0,) * count)
        return self._circuit(graph_form(self._decoding, self.n), readout if measure else Readout(), target, effort)

    def syndrome(self, error: Any) -> tuple[int, ...]:
        """The s for which, after the error, each stabilizer has the eigenvalue ω^s."""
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

        It acts on the n code qudits or, with `decoded`, on the k logical ones after the decoder.
        """
        errors = search.lightest_errors(self._stabilizers, limit)
        x, z = np.hsplit(field.mod(-np.array(list(errors.values())), self.d), 2)
        fixes = Paulis.canonical(x, z, self.d)
        if decoded:
            images = self._decoding.inverse().pull_back(fixes)
            fixes = Paulis.canonical(images.x[:, : self.k], images.z[:, : self.k], self.d)
        return dict(zip(errors, from_paulis(fixes)))

    def distance(self, *, limit: int = 500_000) -> int:
        """The exact distance, by trying at most `limit` sets of qudits, smallest first."""
        rows = self._decoding.rows
        return search.distance(self._stabilizers, stack(rows[: self.k], rows[self.n : self.n + self.k]), limit)

    def __repr__(self) -> str:
        return f"<GraphCode [[{self.n},{self.k}]] d={self.d}>"
