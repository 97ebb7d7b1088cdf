import numpy as np
import stim

import mbqc_compile as mbqc


def memory(code, distance, rounds):
    return mbqc.compile(stim.Circuit.generated(code, distance=distance, rounds=rounds), "foliated")


def test_a_wire_is_a_row_and_each_vertex_comes_after_those_that_correct_it():
    pattern = mbqc.compile(stim.Circuit("H 0\nCZ 0 1\nH 1\nCZ 0 1"), "foliated")
    (axes,) = pattern.draw().axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["layer 1", "layer 2", "outputs"]
    x, y = np.array([patch.center for patch in axes.patches[:4]]).T
    assert x[0] < x[1] < x[2] == x[3] and y[0] == y[2] > y[1] == y[3]


def test_a_large_pattern_has_a_sheet_for_each_layer():
    pattern = memory("surface_code:rotated_memory_z", 5, 2)
    (axes,) = pattern.draw("sheets.png").axes
    edges, vertices = axes.collections
    assert axes.get_xlabel() == "layer in time" and len(edges.get_segments()) == pattern.stats.edges
    assert len(np.unique(vertices.get_offsets(), axis=0)) == pattern.stats.vertices


def test_a_long_pattern_shows_its_first_layers():
    (axes,) = memory("repetition_code:memory", 3, 100).draw().axes
    assert axes.get_xlabel().startswith("layer in time (the first 40 of ") and axes.get_xlim() == (0.5, 40.5)
