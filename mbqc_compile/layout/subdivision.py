"""Rewrite a graph by Pauli measurements so that it suits a sparse device. Each rewrite keeps the map exactly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.local import compose, from_word, primitive
from mbqc_compile.layout.minor import Minor
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme

Edge = tuple[int, int, int]


def along_paths(scheme: Scheme, minor: Minor) -> tuple[Scheme, list[int]]:
    """The scheme on the minor's qubits, and the qubit of each vertex. Its own vertices keep their numbers.

    A vertex measured in Y, with edges of weight w to a and 1 to b, adds w to Γ_ab, w² to Γ_aa and 1 to Γ_bb.
    A vertex measured in X, with edges of weight 1 to a and −1 to b, makes b a copy of a.
    """
    network, d = scheme.network, scheme.d
    sites = list(dict.fromkeys([*minor.roots, *(q for _, _, path in minor.paths for q in path)]))
    number = {q: v for v, q in enumerate(sites)}
    weights = dict(zip(map(tuple, network.edges.tolist()), network.weights.tolist()))
    edges: list[Edge] = [(v, v, loop) for v, loop in enumerate(scheme.effective_loops.tolist())]
    for u, v, path in minor.paths:
        a, *between, b = (number[q] for q in path)
        if u == v:
            edges.append((a, between[0], 1))
            a, weight = between.pop(0), d - 1
        else:
            weight = weights[min(u, v), max(u, v)]
        for middle in between:
            edges += [(a, middle, weight), (middle, middle, -1), (a, a, -weight * weight), (b, b, -1)]
            a, weight = middle, 1
        edges.append((a, b, weight))
    return _with_edges(scheme, len(sites), edges), sites


def _with_edges(scheme: Scheme, size: int, edges: list[Edge]) -> Scheme:
    """The scheme's roles on another graph, whose self-links go into the bases and the gates."""
    d = scheme.d
    first, second, weights = np.array(edges, np.int64).reshape(-1, 3).T
    network = Network.from_edges(size, first, second, weights, d)
    bases = -network.loops % field.phase_order(d)
    bases[scheme.ends] = 0
    phases = (primitive(gates.S, loop, d) for loop in network.loops[scheme.ends].tolist())
    turned = tuple(compose(phase, gate, d) for phase, gate in zip(phases, scheme.gates))
    bare = replace(network, loops=np.zeros(size, np.int64))
    return replace(scheme, network=bare, bases=bases, gates=turned, labels=None, lattice_rows=0)


def _edges_and_loops(scheme: Scheme) -> tuple[list[Edge], list[int]]:
    return [(u, v, 1) for u, v in scheme.network.edges.tolist()], scheme.effective_loops.tolist()


def _leaves(scheme: Scheme, among: Sequence[int]) -> dict[int, list[int]]:
    """For each vertex, those of `among` that hang on it alone and are no inputs."""
    leaves, degrees, inputs = defaultdict(list), scheme.network.degrees, set(scheme.inputs.tolist())
    for v in among:
        if degrees[v] == 1 and v not in inputs:
            leaves[scheme.network.neighbours(v)[0][0]].append(v)
    return leaves


def without_last_steps(scheme: Scheme) -> Scheme:
    """For qubits. Where a Pauli measurement only hands a state on to an output, the state stays where it is."""
    measured, ends, turned = set(scheme.first_round.tolist()), scheme.ends.tolist(), list(scheme.gates)
    (edges, loops), gone = _edges_and_loops(scheme), []
    for v, (leaf, *_) in _leaves(scheme, scheme.outputs.tolist()).items():
        if v in measured:
            end = ends.index(leaf)
            ends[end], turned[end] = v, compose(from_word([(gates.F, 1), (gates.S, loops[leaf])], 2), turned[end], 2)
            gone.append(leaf)
    if not gone:
        return scheme
    moved = replace(scheme, ends=np.array(ends), gates=tuple(turned))
    whole = _with_edges(moved, scheme.size, edges + [(v, v, loop) for v, loop in enumerate(loops)])
    return whole.restricted(field.others(scheme.size, np.array(gone)))


def with_stars_as_chains(scheme: Scheme) -> Scheme:
    """For qubits. An end that hangs on one vertex is a copy of it, up to H, and copies can form a chain."""
    stars = {v: leaves for v, leaves in _leaves(scheme, scheme.ends.tolist()).items() if len(leaves) > 2}
    if not stars:
        return scheme
    (edges, loops), turned, size = _edges_and_loops(scheme), list(scheme.gates), scheme.size
    hanging = {leaf for leaves in stars.values() for leaf in leaves}
    edges = [edge for edge in edges if hanging.isdisjoint(edge[:2])]
    for centre, leaves in stars.items():
        # The last leaf can stay one, and the first too if the centre has no other edge.
        keeps_first = scheme.network.degrees[centre] == len(leaves)
        edges += [(centre, leaves.pop(0), 1)] if keeps_first else []
        *copies, last = leaves
        for copy in copies:
            edges += [(centre, size, 1), (size, copy, 1)]
            end = scheme.ends.tolist().index(copy)
            turned[end] = compose(from_word([(gates.F, 1), (gates.S, loops[copy])], 2), turned[end], 2)
            centre, size, loops[copy] = copy, size + 1, 0
        edges.append((centre, last, 1))
    edges += [(v, v, loop) for v, loop in enumerate(loops)]
    return _with_edges(replace(scheme, gates=tuple(turned)), size, edges)


def labelled(scheme: Scheme, labels: Sequence[Hashable]) -> Scheme:
    """With these labels, and numbered breadth first, so that a tree's edges fall into the fewest layers."""
    order: list[int] = []
    number: dict[int, int] = {}
    for start in range(scheme.size):
        queue = [start]
        for v in queue:
            if v not in number:
                number[v] = len(order)
                order.append(v)
                queue += [w for w, _ in scheme.network.neighbours(v)]
    if [labels[v] for v in order] == list(range(scheme.size)):
        order.reverse()  # the labels 0, 1, 2 and so on would be taken for none
    new = np.argsort(order)
    return replace(
        scheme,
        network=scheme.network.renumbered(np.array(order, np.int64)),
        inputs=new[scheme.inputs],
        ends=new[scheme.ends],
        bases=scheme.bases[order],
        labels=tuple(labels[v] for v in order),
    )
