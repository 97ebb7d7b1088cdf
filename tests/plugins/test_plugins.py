import cirq
import numpy as np
import pytest
from oracles import aer_acts_as, aer_counts, cirq_acts_as, random_qiskit, unitary
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Clifford, Operator, random_clifford
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import mbqc_compile as mbqc


def line(n, **options):
    return GenericBackendV2(n, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_line(n), seed=1, **options)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("device", [None, "line", "placed"])
@pytest.mark.parametrize("seed", range(2))
def test_the_operator_is_exact_after_layout(level, device, seed):
    source = random_qiskit(5, 60, seed)
    source.ccx(0, 1, 2)
    source.swap(1, 4)
    source.rzz(0.3, 1, 3)
    source.swap(0, 3)
    source.compose(random_qiskit(5, 40, 9, ("t",)), inplace=True)
    options = {"initial_layout": [2, 0, 1, 4, 3]} if device == "placed" else {}
    result = transpile(
        source,
        device and line(5),
        init_method="mbqc",
        optimization_level=level,
        seed_transpiler=seed,
        **options,
    )
    assert Operator.from_circuit(result) == Operator(source)
    assert "swap" not in transpile(random_qiskit(5, 60, seed), init_method="mbqc", optimization_level=level).count_ops()


@pytest.mark.slow
def test_fewer_gates_after_routing_and_lists_in_parallel():
    sources, device = [random_clifford(8, seed=seed).to_circuit() for seed in range(2)], line(8)
    ours = transpile(sources, device, init_method="mbqc", seed_transpiler=1, num_processes=2)
    for source, result in zip(sources, ours):
        assert Operator.from_circuit(result) == Operator(source)
        assert result.count_ops()["cz"] < 0.7 * transpile(source, device, seed_transpiler=1).count_ops()["cz"]


def test_the_pass_in_a_pass_manager():
    source = random_qiskit(4, 80, 0, ("t",))
    assert Operator(PassManager([mbqc.ReduceCliffords()]).run(source)) == Operator(source)
    assert Operator.from_circuit(PassManager([mbqc.ReduceCliffords(permute=True)] * 2).run(source)) == Operator(source)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("size", [None, 4, 9])
def test_the_pattern_stage_reports_its_outputs(level, size):
    source = random_qiskit(3, 14, 1, ("t",))
    device = size and line(size, control_flow=True)
    result = transpile(source, device, init_method="mbqc_pattern", optimization_level=level, seed_transpiler=1)
    inputs, outputs = result.layout.initial_index_layout()[:3], result.layout.final_index_layout()[:3]
    assert result.count_ops()["if_else"] and aer_acts_as(result, inputs, outputs, unitary(source))


def test_the_pattern_stage_keeps_the_registers():
    source = QuantumCircuit(3, 3)
    source.x(0)
    source.swap(0, 1)
    source.measure([0, 1, 2], [1, 2, 0])
    assert {key.split()[-1] for key in aer_counts(transpile(source, init_method="mbqc_pattern"))} == {"100"}
    with pytest.raises(mbqc.MBQCError, match="no if_else"):
        transpile(source, line(6), init_method="mbqc_pattern")


def test_the_synthesis_plugin():
    source, config = QuantumCircuit(6), HLSConfig(clifford=["mbqc"])
    source.append(random_clifford(6, seed=1), range(6))
    result = PassManager([HighLevelSynthesis(config)]).run(source)
    assert (
        Operator(result) == Operator(source) and result.num_nonlocal_gates() < source.decompose().num_nonlocal_gates()
    )
    placed = HighLevelSynthesis(config, coupling_map=CouplingMap.from_line(6), use_qubit_indices=True)(source)
    assert Clifford(placed) == Clifford(source)
    assert {abs(placed.find_bit(i.qubits[0]).index - placed.find_bit(i.qubits[-1]).index) for i in placed.data} == {
        0,
        1,
    }


def test_the_cirq_optimiser_honours_tags_and_deep():
    a, b = cirq.NamedQubit.range(2, prefix="q")
    pair, kept = [cirq.CNOT(a, b)] * 2, cirq.CZ(a, b).with_tags("keep")
    nested = cirq.CircuitOperation(cirq.FrozenCircuit(pair, cirq.H(a)))
    source = cirq.Circuit(pair, kept, kept, nested, cirq.measure(a, b, key="m"))
    shallow = mbqc.reduce_cliffords(source, context=cirq.TransformerContext(tags_to_ignore=("keep",)))
    assert list(shallow.all_operations()) == [kept, kept, nested, cirq.measure(a, b, key="m")]
    deep = mbqc.reduce_cliffords(source, context=cirq.TransformerContext(deep=True))
    assert next(deep.all_operations()).circuit == cirq.FrozenCircuit(cirq.H(a), cirq.I(b))


@pytest.mark.parametrize(
    "qubits", [cirq.LineQubit.range(2), cirq.GridQubit.rect(1, 2), cirq.NamedQubit.range(2, prefix="q")]
)
@pytest.mark.parametrize("objective", ["vertices", "width"])
@pytest.mark.parametrize("deep", [False, True])
def test_the_cirq_pattern_transformer(qubits, objective, deep):
    a, b = qubits
    kept, nested = (
        cirq.H(b).with_tags("keep"),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.ISWAP(a, b), cirq.H(a)), repetitions=2),
    )
    source = cirq.Circuit(cirq.H(a), cirq.T(a), cirq.CNOT(a, b), kept, cirq.SWAP(a, b), nested, cirq.S(a))
    context = cirq.TransformerContext(tags_to_ignore=("keep",), deep=deep)
    result = mbqc.to_pattern(source, context=context, objective=objective)
    operations = list(result.all_operations())
    assert kept in operations and (nested in operations) != deep
    assert {type(q) for q in result.all_qubits()} == {type(a)}
    assert cirq_acts_as(result, qubits, qubits, cirq.unitary(source))
    assert cirq.Simulator().run(result + cirq.measure(a, key="m")).measurements["m"].shape == (1, 1)


def test_the_cirq_pattern_transformer_keeps_keys_and_control():
    a, b = cirq.LineQubit.range(2)
    source = cirq.Circuit(
        cirq.H(a),
        cirq.measure(a, key="m"),
        cirq.X(b).with_classical_controls("m"),
        cirq.X(b),
        cirq.measure(b, key="n"),
    )
    result = cirq.Simulator(seed=1).run(mbqc.to_pattern(source), repetitions=20)
    assert np.array_equal(result.measurements["m"], 1 - result.measurements["n"]) and result.measurements["m"].std()
