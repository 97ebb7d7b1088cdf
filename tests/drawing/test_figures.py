from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from oracles import random_stim

import mbqc_compile as mbqc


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
