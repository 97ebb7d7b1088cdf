import subprocess
import sys

import numpy as np
import pytest
from optimizing_cases import entangling, equals, is_on, mixed_qiskit
from oracles import aer_counts, random_qiskit, same_distribution
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes import ElidePermutations, HLSConfig
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))]
BASIS = ["cz", "rz", "sx", "x"]
TREE = CouplingMap([pair for a, b in [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)] for pair in ((a, b), (b, a))])
TARGETS = {
    "basis": {"basis_gates": BASIS},
    "fractional": {"basis_gates": [*BASIS, "rzz", "rx"]},
    "device": {"backend": GenericBackendV2(6, BASIS, coupling_map=TREE, seed=1, control_flow=True)},
    "placed": {"basis_gates": BASIS, "coupling_map": TREE, "initial_layout": [3, 0, 1, 4]},
    "apart": {"basis_gates": BASIS, "coupling_map": TREE, "initial_layout": [5, 0, 2, 3]},
}


def count(circuit):
    return len([*entangling(circuit)])


def both(source, **options):
    options = {"optimization_level": 3, "seed_transpiler": 1, **options}
    return transpile(source, **options), transpile(source, init_method="mbqc", **options)


def chemistry():
    labels = ["XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "XZZY", "YZZX", "ZIIZ", "IXZY", "YXYY", "ZZZI"]
    circuit = QuantumCircuit(4)
    circuit.append(library.PauliEvolutionGate(SparsePauliOp(labels, np.linspace(0.1, 0.7, 12))), range(4))
    return circuit


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_exact_and_never_worse_than_qiskit_alone(target, seed):
    source = mixed_qiskit(4, 30 - 2 * seed, seed, symbols=seed % 3, barriers=0.1 * (seed % 2))
    plain, ours = both(source, optimization_level=3 - seed % 4 // 3, seed_transpiler=seed, **TARGETS[target])
    assert equals(ours, source) and count(ours) <= count(plain)
    assert target in ("basis", "fractional") or is_on(ours, TREE)


@pytest.mark.parametrize("target", ["basis", "device", "placed", "couplers"])
def test_far_fewer_gates_on_chemistry(target):
    plain, ours = both(chemistry(), **TARGETS.get(target, {"coupling_map": TREE}))
    assert equals(ours, chemistry()) and count(ours) < 0.75 * count(plain)


def test_a_fractional_rzz_is_one_gate():
    source = QuantumCircuit(4)
    for a, b in ((0, 1), (1, 2), (2, 3), (0, 2), (1, 3), (0, 3)):
        source.cx(a, b)
        source.rz(0.1 + a + b / 3, b)
        source.cx(a, b)
    source.compose(source, inplace=True)
    assert count(both(source, **TARGETS["fractional"])[1]) == 6


@pytest.mark.parametrize("coupling", [None, CouplingMap.from_line(4)])
def test_a_clifford_t_basis_gets_fewer_t_gates(coupling):
    source = QuantumCircuit(4)
    source.ccz(0, 1, 2)
    source.ccz(0, 1, 3)
    source.ccz(0, 2, 3)
    options = {"basis_gates": ["h", "s", "sdg", "t", "tdg", "cx", "x", "z"], "coupling_map": coupling}
    results = [transpile(source, init_method="mbqc", optimization_level=level, **options) for level in range(4)]
    t_gates = [sum(result.count_ops().get(name, 0) for name in ("t", "tdg")) for result in results]
    assert t_gates[3] == 7 and max(t_gates) <= 21 and all(equals(result, source) for result in results)


@pytest.mark.parametrize("level", range(4))
def test_a_saved_state_has_its_qubits_in_order(level):
    source, simulator = QuantumCircuit(4), AerSimulator()
    source.data = [item for item in random_qiskit(4, 60, 2).data if item.name != "swap"]
    expected = Statevector(source)
    source.save_statevector()
    ready = transpile(source, simulator, init_method="mbqc", optimization_level=level)
    assert simulator.run(ready).result().get_statevector() == expected and count(ready) < count(source)


@pytest.mark.parametrize("level", [0, 1])
def test_low_levels_keep_labels_and_rotations(level):
    source = QuantumCircuit(2)
    source.append(library.CXGate(label="slow"), [0, 1])
    source.append(library.CZGate(label="slow"), [0, 1])
    source.t([0, 0])
    source.h([1, 1, 1])
    result = transpile(source, basis_gates=["cx", "cz", "h", "t", "rz"], init_method="mbqc", optimization_level=level)
    assert [item.label for item in result.data].count("slow") == 2 and result.count_ops()["t"] == 2
    assert result.layout is None and Operator(result) == Operator(source)


def test_measurements_conditions_and_borrowed_qubits_on_a_device():
    source = QuantumCircuit(5, 4)
    source.h(range(3))
    source.mcx([0, 1, 2], 3, ctrl_state=2)
    source.compose(chemistry(), range(4), inplace=True)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.cx(1, 3)
    source.compose(chemistry(), [3, 1, 0, 2], inplace=True)
    source.measure([1, 2, 3], [1, 2, 3])
    plain, ours = both(source, **TARGETS["device"])
    assert is_on(ours, TREE) and count(ours) < count(plain) and same_distribution(aer_counts(plain), aer_counts(ours))


def test_options_reach_the_search(monkeypatch):
    from mbqc_compile.synthesis.regions import replacements

    seen, search = [], replacements.reduce_stretch
    monkeypatch.setattr(replacements, "reduce_stretch", lambda *given: seen.append(given[1]) or search(*given))
    for settings in ({}, {"effort": 0, "seed": 3, "cost": "depth"}):
        options = {"hls_config": HLSConfig(mbqc=settings), "seed_transpiler": 7, "basis_gates": BASIS}
        generate_preset_pass_manager(2, init_method="mbqc", **options).run(chemistry())
    assert [(o.effort, o.seed, o.cost) for o in seen] == [(1, 7, "count"), (0, 3, "depth")]
    with pytest.raises(mbqc.MBQCError, match="efort"):
        transpile(chemistry(), init_method="mbqc", hls_config=HLSConfig(mbqc={"efort": 2}))


def test_qiskit_reports_its_own_errors():
    with pytest.raises(TranspilerError, match="layout"):
        transpile(chemistry(), coupling_map=TREE, initial_layout=[0, 1], init_method="mbqc")


@pytest.mark.parametrize("permute", [False, True])
def test_the_pass_places_a_circuit_or_improves_a_placed_one(permute):
    source = mixed_qiskit(4, 25, 5)
    source.swap(0, 2)
    reducing = mbqc.ReduceCircuit(permute=permute, device=TREE)
    placed = PassManager([ElidePermutations(), reducing]).run(source)
    assert is_on(placed, TREE) and equals(placed, source)
    pipeline = generate_preset_pass_manager(1, coupling_map=TREE, basis_gates=BASIS, seed_transpiler=1)
    plain = pipeline.run(source)
    pipeline.post_translation = PassManager([reducing])
    improved = pipeline.run(source)
    assert is_on(improved, TREE) and equals(improved, source) and count(improved) < count(plain)


@pytest.mark.slow
def test_the_stage_imports_no_other_sdk():
    code = """
import sys, qiskit
circuit = qiskit.QuantumCircuit(3)
circuit.ccx(0, 1, 2)
qiskit.transpile(circuit, basis_gates=["cx", "u"], coupling_map=[[0, 1], [1, 2]])
before = set(sys.modules)
qiskit.transpile(circuit, basis_gates=["cx", "u"], coupling_map=[[0, 1], [1, 2]], init_method="mbqc")
print(*{name.split(".")[0] for name in set(sys.modules) - before})"""
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "mbqc_compile" in imported and not {"cirq", "stim", "matplotlib", "networkx", "sympy"} & set(imported)
