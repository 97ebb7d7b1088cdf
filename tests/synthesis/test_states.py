"""Stabilizer states and encoders of real sizes, against Stim's simulator."""

import networkx as nx
import numpy as np
import pytest
import stim
from devices import depth_of, fan_out, ghz, grid, pairs_of
from dynamic_circuits import support_of
from oracles import random_stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, StabilizerState, random_clifford
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc


def stabilizers(circuit, wires):
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(wires)
    simulator.do(circuit)
    return simulator.canonical_stabilizers()


def prepared(source, wires=None, **options):
    """The pairs of the result, once it is known to give the same state."""
    result, wires = mbqc.optimize(source, inputs="zero", **options), wires or source.num_qubits
    assert stabilizers(result, wires) == stabilizers(source, wires)
    return pairs_of(result)


@pytest.mark.parametrize("n", [20, pytest.param(70, marks=pytest.mark.slow)])
def test_a_random_state_takes_far_fewer_gates_than_its_clifford_gate(n):
    source = random_stim(n, 40 * n, n).to_tableau().to_circuit()
    few, shallow = prepared(source), prepared(source, cost="depth")
    assert len(few) <= 0.45 * len(pairs_of(mbqc.optimize(source)))
    assert depth_of(shallow) <= min(depth_of(few), 0.7 * n)


@pytest.mark.parametrize("source", [ghz(32), fan_out(32)])
def test_ghz_states_double_in_each_layer(source):
    pairs = prepared(source)
    assert (len(pairs), depth_of(pairs)) == (31, 5)


def test_ghz_states_spread_from_the_centre_of_the_qubits_that_they_are_on():
    pairs = prepared(fan_out(21), device=nx.path_graph(21))
    assert (len(pairs), depth_of(pairs)) == (20, 11)


@pytest.mark.parametrize("is_star, cost", [(True, "count"), pytest.param(False, "error", marks=pytest.mark.slow)])
def test_ghz_states_on_a_heavy_hex_lattice(is_star, cost):
    source, coupling = QuantumCircuit(60), CouplingMap.from_heavy_hex(9)
    source.h(0)
    for q in range(1, 60):
        source.cx(0 if is_star else q - 1, q)
    result = mbqc.optimize(source, cost=cost, device=coupling, inputs="zero")
    pairs, wanted = pairs_of(result), QuantumCircuit(coupling.size()).compose(source, mbqc.output_permutation(result))
    assert len(pairs) == 59 and depth_of(pairs) <= 12 and all(coupling.graph.has_edge(*pair) for pair in pairs)
    assert StabilizerState(result).equiv(StabilizerState(wanted))


@pytest.mark.parametrize("seed", range(3))
def test_random_states_along_couplers(seed):
    device = [nx.path_graph(16), grid(4, 4), nx.random_labeled_tree(16, seed=seed)][seed % 3]
    pairs = prepared(
        random_stim(16, 500, seed).to_tableau().to_circuit(), device=device, cost=["count", "error"][seed % 2]
    )
    assert all(device.has_edge(*pair) for pair in pairs) and len(pairs) < 0.4 * 16**2


def test_a_state_passes_through_idle_qubits_that_it_knows_to_be_zero():
    assert len(prepared(stim.Circuit("H 0\nCX 0 4"), 5, device=nx.path_graph(5))) == 7


def test_a_region_that_vanishes_does_not_place_the_qubits_for_the_next():
    source, device = QuantumCircuit(5), grid(4, 4)
    nx.set_node_attributes(device, {q: 0.001 if q in (0, 3, 12, 15) else 0.02 for q in device}, "error")
    source.cx([0, 1, 2, 3] * 2, [1, 2, 3, 4] * 2)
    source.ry(0.3, range(5))
    source.barrier()
    source.cx(range(4), range(1, 5))
    assert len(pairs_of(mbqc.optimize(source, rotations=True, device=device, inputs="zero"))) == 4


def test_a_graph_state_on_the_couplers_keeps_its_gates():
    device = grid(4, 5)
    source = stim.Circuit(f"H {' '.join(map(str, device))}\n" + "".join(f"CZ {a} {b}\n" for a, b in device.edges))
    assert len(prepared(source, device=device)) <= len(device.edges)


def test_measuring_a_state_leaves_only_the_parities_of_its_results():
    source = random_stim(30, 1500, 1).to_tableau().to_circuit() + stim.Circuit(f"M {' '.join(map(str, range(30)))}")
    result = mbqc.optimize(source, inputs="zero")
    assert len(pairs_of(result)) < 30
    samples = (circuit.compile_sampler(seed=1).sample(200) for circuit in (result, source))
    assert support_of(next(samples)) == support_of(next(samples))
    assert mbqc.verify(result, None, against=source, inputs="zero").verdict == "proved"


@pytest.mark.parametrize("seed", [0, pytest.param(3, marks=pytest.mark.slow)])
def test_extraction_of_a_pattern_with_closed_inputs(seed):
    unitary = random_clifford(6, seed=seed).to_circuit()
    for q in range(seed // 3 * 2):
        unitary.rx(0.4, q)
    unitary.compose(random_clifford(6, seed=seed + 1).to_circuit(), inplace=True)
    pattern = mbqc.compile(unitary, inputs="zero")
    result = mbqc.extract(pattern, effort=1)
    overlap = np.vdot(Operator(result).data[:, 0], Operator(unitary).data[:, 0])
    assert np.isclose(abs(overlap), 1)
    assert len(pairs_of(result)) < len(pairs_of(mbqc.extract(unitary, effort=1))) * (0.8 if seed >= 3 else 0.55)
    (row,) = (row for row in mbqc.compare(pattern, "aer", 32, 1).rows if row.form == "reduced circuit")
    assert row.agrees and row.two_qubit_gates <= len(pairs_of(result)) + 4
