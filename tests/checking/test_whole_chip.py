from pathlib import Path

import networkx as nx
import pytest
from devices import ghz, grid, named
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc


@pytest.mark.parametrize(("graph", "settings"), [(grid(3, 4), 2), (nx.cycle_graph(5), 3), (nx.empty_graph(2), 1)])
def test_a_perfect_chip_has_every_stabilizer_at_one(graph, settings):
    report = mbqc.check_cluster(backend=graph, shots=20)
    assert [(row.qubit, row.stabilizer) for row in report.qubits] == [(q, 1) for q in graph]
    assert (report.settings, report.worst) == (settings, None)


@pytest.mark.parametrize("rows", [2, 5], ids=["by its own simulator", "by stim"])
def test_a_poor_qubit_is_found(rows):
    device = GenericBackendV2(4 * rows, coupling_map=CouplingMap.from_grid(rows, 4), seed=1)
    device.target["measure"][(5,)].error = 0.2
    report = mbqc.check_cluster(backend=device, shots=600, seed=1)
    low = {row.qubit for row in report.qubits if row.stabilizer < 0.8}
    assert report.worst == 5 and low == {5, *device.coupling_map.neighbors(5)}


def test_dead_parts_are_shown_and_spoil_no_other_qubit():
    device = nx.grid_2d_graph(3, 3)
    device.nodes[1, 1]["error"], device.edges[(0, 0), (0, 1)]["error"] = 0.5, 1
    report = mbqc.check_cluster(backend="stim", noise=device, seed=1)
    assert report.worst == (1, 1) and sum(row.stabilizer == 1 for row in report.qubits) == 8
    working, dead = report.plot("chip.png").axes[0].collections[:2]
    assert (len(working.get_segments()), len(dead.get_segments())) == (7, 5)
    assert Path("chip.png").read_bytes().startswith(b"\x89PNG")


def test_a_patterns_cluster_is_reported_on_the_qubits_where_it_lies():
    placed = mbqc.embed(ghz(3), grid(4, 4))
    report = mbqc.check_cluster(placed, grid(4, 4), 20)
    assert all(row.qubit == row.vertex and row.stabilizer == 1 for row in report.qubits)
    dense = mbqc.check_cluster(mbqc.compile(ghz(4)), grid(4, 4), 20)
    assert [row.stabilizer for row in dense.qubits] == [1] * 8 and dense.plot().axes


@pytest.mark.slow
@pytest.mark.parametrize(("name", "size"), [("ibm:fake_pittsburgh", 156), ("google:virtual_willow_pink", 105)])
def test_a_whole_device_takes_two_settings(name, size):
    report = mbqc.check_cluster(backend=named(name), shots=200, seed=1)
    values = sorted(row.stabilizer for row in report.qubits)
    assert (len(values), report.settings) == (size, 2) and values[size // 2] > 0.9


def test_a_simulator_has_no_chip_to_check():
    with pytest.raises(mbqc.MBQCError, match="no graph of its own"):
        mbqc.check_cluster(backend="stim")
