"""Read a ZX diagram: fuse it to a graph of Z spiders and Hadamard edges, and measure each spider."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable
from typing import Any

import networkx

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import primitive
from mbqc_compile.frontend.graphs.open_graph import OpenGraphBuilder
from mbqc_compile.model.bases import PlaneBasis
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.support.errors import MBQCError, import_extra


def read_pyzx(graph: Any) -> Pattern:
    pyzx = import_extra("pyzx", "pyzx")
    if isinstance(graph, pyzx.Circuit):
        graph = graph.to_basic_gates().to_graph()
    if not isinstance(graph, pyzx.graph.base.BaseGraph):
        raise MBQCError(f"Expected a PyZX graph or circuit, not a {type(graph).__name__}. For a circuit, use compile.")
    _check(graph)
    spiders, spider_of = _fused(graph)
    inputs, outputs = (_own_spiders(spiders, spider_of, side) for side in (graph.inputs(), graph.outputs()))
    leaf_angles = _take_leaves(spiders, {*inputs, *outputs})
    builder = OpenGraphBuilder()
    for spider in spiders:
        builder.add(spider)
    for u, v in spiders.edges:
        builder.join(u, v)
    for spider, phase in spiders.nodes(data="phase"):
        if spider not in outputs and spider not in leaf_angles:
            builder.measure(spider, PlaneBasis("XY", -math.pi * phase))
        elif 2 * phase % 1:
            builder.turn(spider, math.pi * phase)
        else:
            builder.apply(spider, primitive(gates.S, int(2 * phase) % 4, 2))
    for hub, angle in leaf_angles.items():
        builder.measure(hub, PlaneBasis("YZ", angle))
    return builder.pattern(inputs, outputs)


def _check(graph: Any) -> None:
    ends = [*graph.inputs(), *graph.outputs()]
    if graph.scalar.is_zero:
        raise MBQCError("The diagram's scalar is 0, so it is no map that a pattern can have.")
    for v in graph.vertices():
        kind = import_extra("pyzx", "pyzx").VertexType(graph.type(v)).name
        if kind not in ("Z", "X", "BOUNDARY") or graph.is_ground(v):
            raise MBQCError(
                f"Vertex {v} is {'grounded' if graph.is_ground(v) else f'of the type {kind}'}. Use only Z and X "
                "spiders; for a circuit, leave out its measurements and call to_basic_gates() before to_graph()."
            )
        if kind == "BOUNDARY" and (ends.count(v) != 1 or graph.vertex_degree(v) != 1):
            raise MBQCError(
                f"The boundary vertex {v} must have one edge, and be one input or one output. "
                "Call graph.auto_detect_io(), or set_inputs and set_outputs."
            )
        if not isinstance(graph.phase(v), numbers.Real):
            raise MBQCError(f"Spider {v} has the symbolic phase {graph.phase(v)}. Give its variables values first.")


def _fused(graph: Any) -> tuple[networkx.Graph, dict[int, int]]:
    """The Z spiders, with their `phase` in half turns and their Hadamard edges, and the spider of each vertex.

    An X spider is a Z spider with H on every leg, and a boundary vertex is a Z spider with no phase.
    """
    pyzx = import_extra("pyzx", "pyzx")
    plain, marked = networkx.empty_graph(graph.vertices()), []
    for edge in graph.edges():
        u, v = graph.edge_st(edge)
        colours = [graph.type(u), graph.type(v)].count(pyzx.VertexType.X)
        if (colours + (graph.edge_type(edge) == pyzx.EdgeType.HADAMARD)) % 2:
            marked.append((u, v))
        else:
            plain.add_edge(u, v)
    spiders, spider_of = networkx.Graph(), {}
    for part in networkx.connected_components(plain):
        name = min(part, key=lambda v: (graph.type(v) == pyzx.VertexType.BOUNDARY, v))
        spiders.add_node(name, phase=sum(map(graph.phase, part)) % 2)
        spider_of.update(dict.fromkeys(part, name))
    for u, v in ((spider_of[u], spider_of[v]) for u, v in marked):
        if u == v:
            spiders.nodes[u]["phase"] += 1
        else:
            (spiders.remove_edge if spiders.has_edge(u, v) else spiders.add_edge)(u, v)
    return spiders, spider_of


def _own_spiders(spiders: networkx.Graph, spider_of: dict[int, int], boundary: tuple[int, ...]) -> list[Hashable]:
    """A spider for each of these boundary vertices. Where two share one, two Hadamard edges lead on to another."""
    found: dict[Hashable, None] = {}
    for v in boundary:
        spider: Hashable = spider_of[v]
        if spider in found:
            path = [spider, (v, "before"), (v, "after")]
            spiders.add_nodes_from(path[1:], phase=0)
            networkx.add_path(spiders, path)
            spider = path[-1]
        found[spider] = None
    return list(found)


def _take_leaves(spiders: networkx.Graph, ends: set[Hashable]) -> dict[Hashable, float]:
    """Remove the leaf of each phase gadget, and return its angle for the hub that it hung on."""
    angles: dict[Hashable, float] = {}
    for leaf in list(spiders):
        if spiders.degree(leaf) == 1 and leaf not in ends and leaf not in angles:
            (hub,) = spiders[leaf]
            if hub not in ends and hub not in angles and not 2 * spiders.nodes[hub]["phase"] % 1:
                angles[hub] = math.pi * spiders.nodes[leaf]["phase"]
                spiders.remove_node(leaf)
    return angles
