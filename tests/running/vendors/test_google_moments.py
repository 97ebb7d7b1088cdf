import cirq
import numpy as np
import pytest
from devices import named
from qiskit.quantum_info import random_clifford

import mbqc_compile as mbqc
from mbqc_compile.running.vendors.google_moments import in_rounds


@pytest.mark.parametrize("seed", range(10))
def test_each_qubit_keeps_its_order_and_no_gate_shares_a_slow_moment(seed):
    random, qubits, circuit = np.random.default_rng(seed), cirq.LineQubit.range(4), cirq.Circuit()
    for k in range(60):
        a, b = (qubits[q] for q in random.permutation(4)[:2])
        choices = cirq.X(a) ** (k / 100), cirq.CZ(a, b), cirq.measure(a, key=f"m{k}"), cirq.reset(a)
        circuit.append(choices[random.integers(4)])
    result = in_rounds(circuit)
    for qubit in qubits:
        before, after = ([op for op in c.all_operations() if qubit in op.qubits] for c in (circuit, result))
        assert before == after
    assert all(len({(cirq.is_measurement(op), cirq.has_unitary(op)) for op in moment}) == 1 for moment in result)


@pytest.mark.parametrize(("n", "seed"), [(3, 2), pytest.param(4, 2, marks=pytest.mark.slow)])
def test_moments_in_series_take_about_as_long_as_the_noise_model_assumes(n, seed):
    processor, source = named("google:virtual_willow_pink"), random_clifford(n, seed=seed).to_circuit()
    source.measure_all()
    sent = mbqc.run(mbqc.to_lattice(source), processor, dry_run=True, reuse=True).circuit
    durations, end = processor.device.metadata.gate_durations.items(), {}
    nanos = {op: next(t.total_nanos() for family, t in durations if op in family) for op in sent.all_operations()}
    for op in sent.all_operations():
        end |= dict.fromkeys(op.qubits, max(end.get(q, 0) for q in op.qubits) + nanos[op])
    assert sum(max(map(nanos.get, moment)) for moment in sent) <= 1.25 * max(end.values())
