"""Removal one rule at a time, as in section 4.3 of the paper. This is the reference for the fast path."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import compose, primitive
from mbqc_compile.algebra.schur import remove_with_outputs
from mbqc_compile.model.compensation import check_basic
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.network import Network
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

Rule = Literal["start", "bases", "i", "ii", "iii"]


@dataclass(frozen=True)
class Step:
    """`pattern` is what remains after `rule` ("start", "bases", "i", "ii" or "iii") acted on `vertices`."""

    rule: Rule
    vertices: tuple[Hashable, ...]
    pattern: Pattern

    @property
    def graph(self) -> Graph:
        """The graph of `pattern`."""
        return self.pattern.graph


def _on_vertices(scheme: Scheme, network: Network, gone: list[int]) -> Scheme:
    kept = np.delete(np.arange(scheme.size), gone)
    return replace(
        scheme,
        network=network,
        inputs=np.searchsorted(kept, scheme.inputs),
        ends=np.searchsorted(kept, scheme.ends),
        bases=np.zeros(len(kept), np.int64),
        labels=scheme.names(kept),
        lattice_rows=0,
    )


def _in_x_basis(scheme: Scheme) -> Scheme:
    """A y-type measurement becomes a self-link, and a z measurement deletes its vertex."""
    looped = replace(scheme.network, loops=scheme.effective_loops)
    deleted = scheme.bases == Z_BASIS
    return _on_vertices(scheme, looped.renumbered(np.flatnonzero(~deleted)), np.flatnonzero(deleted).tolist())


def _next_rule(scheme: Scheme) -> tuple[Rule, list[int]]:
    measuring = scheme.removable.tolist()
    for n in measuring:
        if scheme.network.loops[n] % scheme.d:
            return "i", [n]
    neighbours = {w for w, _ in scheme.network.neighbours(measuring[0])} - set(scheme.inputs.tolist())
    if partners := neighbours.intersection(measuring):
        return "ii", [measuring[0], min(partners)]
    return "iii", [measuring[0], min(neighbours)]


def _apply(scheme: Scheme, rule: Rule, vertices: list[int]) -> Scheme:
    gone, marked = (vertices[:1], vertices[1:]) if rule == "iii" else (vertices, [])
    d = scheme.d
    matrix = remove_with_outputs(scheme.network.matrix(), np.array(gone, int), np.array(marked, int), d)
    assert matrix is not None, "each rule picks an invertible block"
    # The new graph has an extra F on the marked end, so that end's gates first undo it.
    local = tuple(
        compose(primitive(gates.F, 3, d), gate, d) if end in marked else gate
        for end, gate in zip(scheme.ends.tolist(), scheme.gates)
    )
    return _on_vertices(replace(scheme, gates=local), Network.from_matrix(matrix, d), gone)


def reduction_steps(pattern: Pattern | Graph) -> tuple[Step, ...]:
    """The start, the change to X measurements, and each use of rules (i) to (iii). Vertices keep their names.

    Args:
        pattern: A pattern or a graph of up to some hundreds of vertices. `reduce` gives the last step at any size.

    >>> wire = Graph.from_edges([("in", "a"), ("a", "b"), ("b", "out")], inputs=["in"], outputs=["out"])
    >>> [(step.rule, step.vertices, step.graph.vertices) for step in reduction_steps(wire)]
    [('start', (), ('in', 'a', 'b', 'out')), ('ii', ('a', 'b'), ('in', 'out'))]
    """
    if not isinstance(pattern, Pattern | Graph):
        raise MBQCError("reduction_steps takes a Pattern or a Graph. Lay a circuit out with to_lattice first.")
    scheme = pattern._scheme
    enforce("entries", scheme.size**3 // 3, "A reduction rule by rule", "Use reduce.")
    check_basic(scheme)
    steps = [Step("start", (), pattern_of(scheme))]
    if scheme.bases.any():
        changed = scheme.names(np.flatnonzero(scheme.bases))
        scheme = _in_x_basis(scheme)
        steps.append(Step("bases", changed, pattern_of(scheme)))
    while len(scheme.removable):
        rule, vertices = _next_rule(scheme)
        names = scheme.names(vertices)
        scheme = _apply(scheme, rule, vertices)
        steps.append(Step(rule, names, pattern_of(scheme)))
    return tuple(steps)
