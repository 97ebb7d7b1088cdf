from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy
from matplotlib.patches import FancyArrowPatch
from open_graphs import random_open_graph
from oracles import random_qiskit, random_stim

import mbqc_compile as mbqc

WIRE = mbqc.Graph.from_edges([("in", "a"), ("a", "out")], inputs=["in"], outputs=["out"])


def test_a_lattice_has_one_colour_for_each_basis():
    lattice = mbqc.to_lattice(random_stim(2, 12, 1), "direct")
    (axes,) = lattice.draw().axes
    colours = {tuple(patch.center): patch.get_facecolor() for patch in axes.patches}
    pairs = {
        (data["basis"], colours[data["pos"][1], -data["pos"][0]]) for _, data in lattice.to_networkx().nodes(data=True)
    }
    assert len(pairs) == len({colour for _, colour in pairs}) == 4
    assert lattice._repr_png_().startswith(b"\x89PNG")


def test_a_graph_shows_weights_self_links_and_fourier_marks_and_keeps_labels_as_text():
    graph = mbqc.Graph.from_edges([("<a&$", "$b^", 3), ("$b^", "$b^", 4)], 5, ["<a&$"], ["$b^"])
    (axes,) = mbqc.Pattern(graph, output_gates={"$b^": [("F", 1)]}).draw("graph.SVG").axes
    place = {text.get_text(): text.get_position()[0] for text in axes.texts}
    assert place.keys() == {"<a&$", "$b^", "3", "4", "F"} and place["<a&$"] < place["$b^"]
    assert ElementTree.parse("graph.SVG").getroot().tag.endswith("svg")


def test_steps_stand_side_by_side():
    steps = mbqc.reduction_steps(mbqc.to_lattice(random_stim(2, 20, 0), "compact"))
    titles = [axes.get_title() for axes in mbqc.draw(steps).axes]
    assert len(titles) == len(steps) and titles[-1].startswith(f"rule ({steps[-1].rule})")


def test_large_patterns_become_images():
    source = random_stim(50, 3000, 0)
    lattice, pattern = mbqc.to_lattice(source, "compact"), mbqc.compile(source)
    bases, matrix = (axes.images[0].get_array() for axes in mbqc.draw([lattice, pattern]).axes)
    assert bases.shape == lattice.shape and np.array_equal(matrix > 0, pattern.graph.matrix > 0)


def test_errors():
    with pytest.raises(mbqc.MBQCError, match="picture format"):
        mbqc.compile(random_stim(1, 1, 0)).draw("picture.txt")
    with pytest.raises(mbqc.MBQCError, match="Compile a circuit first"):
        mbqc.draw(random_stim(1, 1, 0))
    assert not list(Path().iterdir())


def texts(axes):
    return {text.get_text(): text for text in axes.texts}


def arrows(axes):
    return [patch.get_path().vertices for patch in axes.patches if isinstance(patch, FancyArrowPatch)]


@pytest.mark.parametrize(
    ("plane", "angle", "shown"),
    [
        ("XY", np.pi / 4, "XY π/4"),
        ("XY", -3 * np.pi / 8, "XY −3π/8"),
        ("YZ", 0.3, "YZ 0.3"),
        ("XZ", 7 * np.pi / 4, "XZ −π/4"),
        ("XY", sympy.Symbol("t"), "XY t"),
        ("XY", 2.1 * sympy.Symbol("t"), "XY 2.1*t"),
    ],
)
def test_planes_and_angles_are_shown_even_with_no_flow(plane, angle, shown):
    assert shown in texts(mbqc.Pattern(WIRE, {"a": mbqc.PlaneBasis(plane, angle)}).draw().axes[0])


@pytest.mark.parametrize("objective", ["vertices", "width"])
def test_rounds_run_from_left_to_right(objective):
    pattern = mbqc.compile(random_qiskit(3, 30, 1, ["t", "rx"]), objective)
    (axes,) = pattern.draw().axes
    names = {text.get_text(): text.get_position()[0] for text in axes.texts if text.get_fontsize() >= 7}
    spans = [[names[str(v)] for v in vertices] for vertices in (*pattern.rounds, pattern.outputs)]
    assert len(spans) > 3 and all(max(early) < min(late) for early, late in pairwise(spans))
    assert [tick.get_text() for tick in axes.get_xticklabels()][-2:] == [f"round {len(pattern.rounds)}", "outputs"]


def test_arrows_lead_from_each_vertex_to_its_correction_set():
    assert not arrows(mbqc.draw(WIRE).axes[0])
    for flow in (True, mbqc.find_flow(WIRE, kind="gflow")):
        (axes,) = mbqc.draw(WIRE, flow=flow).axes
        place = {name: np.array(text.get_position()) for name, text in texts(axes).items()}
        ends = [[min(place, key=lambda v: np.hypot(*place[v] - path[k])) for k in (0, -3)] for path in arrows(axes)]
        assert ends == [["in", "a"], ["a", "out"]]


def test_at_ten_qubits_every_label_lies_alone_in_an_opaque_box_above_the_edges():
    figure = mbqc.compile(random_qiskit(10, 100, 1, ["t", "rx"])).draw()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    above = [patch for patch in axes.patches if patch.zorder > axes.collections[0].zorder]
    boxes = [patch.get_window_extent() for patch in above if patch.get_facecolor()[3] == 1]
    extents = [text.get_window_extent().shrunk(0.95, 0.8) for text in axes.texts]
    assert len(extents) > 50 and all(extent.count_overlaps(extents) == 1 for extent in extents)
    assert all(any(box.count_contains(extent.corners()) == 4 for box in boxes) for extent in extents)


@pytest.mark.parametrize(
    ("subject", "flow", "message"),
    [
        (mbqc.Pattern(WIRE, {"a": "Z"}), True, "'in'.* reads the input"),
        (WIRE, mbqc.find_flow(mbqc.Graph([[0]], outputs=[0])), "not this pattern's"),
        (mbqc.Graph(np.eye(200, k=1) + np.eye(200, k=-1), 2, [0], [199]), True, "too many for arrows"),
    ],
)
def test_a_flow_that_cannot_be_drawn(subject, flow, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.draw(subject, flow=flow)


def test_patterns_without_inputs_outputs_or_vertices_and_with_shared_ones():
    for sample in map(random_open_graph, range(8)):
        assert {f"v{v}" for v in sample.graph} <= texts(sample.pattern("v{}".format).draw().axes[0]).keys()
    for graph in (mbqc.Graph(np.zeros((0, 0))), mbqc.Graph([[0]], 2, [0], [0]), mbqc.Graph([[0, 1], [1, 0]])):
        for flow in (False, True):
            assert len(mbqc.Pattern(graph).draw(flow=flow).axes[0].texts) == len(graph.vertices)
