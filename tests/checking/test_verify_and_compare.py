import json
from pathlib import Path

import numpy as np
import pytest
import stim
from oracles import random_qiskit, random_stim, unitary
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, pauli_error

import mbqc_compile as mbqc
from mbqc_compile.backend.plan import FEED
from mbqc_compile.checking.agreement import agreement
from mbqc_compile.running import form
from mbqc_compile.running.device import Prepared
from mbqc_compile.running.simulators import StimSimulator


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_check_gives_a_witness_and_the_fidelity(seed):
    source = random_qiskit(3, 20, seed)
    other = source.compose(random_qiskit(3, 1 + seed % 2, 100 + seed))
    assert mbqc.verify(mbqc.to_lattice(source), None, against=source).passed
    result, (u, v) = mbqc.verify(mbqc.compile(other), None, against=source), map(unitary, (source, other))
    assert result.fidelity == pytest.approx(abs(np.trace(u.conj().T @ v) / 8) ** 2) and not result.passed
    witness = stim.PauliString(result.witness).to_unitary_matrix(endian="big")
    assert not np.allclose(u @ witness @ u.conj().T, v @ witness @ v.conj().T)


class NoisyStim(StimSimulator):
    """A known Pauli channel on the first input, which the pattern carries to the outputs unchanged in weight."""

    is_ideal = False

    def prepare(self, plan, seed):
        prepared = super().prepare(plan, seed)
        lines = str(prepared.circuit).split("\n")
        first = next(k for k, line in enumerate(lines) if line.startswith("CZ"))
        lines.insert(first, f"PAULI_CHANNEL_1(0.02, 0, 0.18) {plan.inputs[0]}")
        return Prepared(stim.Circuit("\n".join(lines)), prepared.qubits, prepared.bits, prepared.layout)


@pytest.mark.slow
def test_the_interval_covers_the_true_fidelity_at_about_its_stated_rate():
    pattern = mbqc.compile(random_stim(2, 20, 0))
    results = [mbqc.verify(pattern, NoisyStim(), 3200, seed=seed, settings=16, confidence=0.9) for seed in range(150)]
    assert 0.82 <= np.mean([r.interval[0] <= 0.8 <= r.interval[1] for r in results]) <= 0.97
    assert np.mean([r.fidelity for r in results]) == pytest.approx(0.8, abs=0.015)


def wrong_basis(source):
    lattice = mbqc.to_lattice(source, "compact")
    site = lattice.graph.measuring[-1]
    bases = {**lattice.bases, site: "Y" if lattice.bases[site] == "X" else "X"}
    return mbqc.Pattern(lattice.graph, bases, output_gates=lattice.output_gates)


@pytest.mark.parametrize("backend", ["aer", "cirq", "stim"])
def test_one_wrong_basis_fails(backend):
    source = random_qiskit(2, 12, 4)
    good = mbqc.verify(source, backend, 64, seed=1, settings=8)
    assert good.passed and good.fidelity == 1 and good.interval[0] < 1
    bad = mbqc.verify(wrong_basis(source), backend, 64, source, seed=1, settings=8)
    assert not bad.passed and bad.fidelity < 0.9 and bad.witness


def test_one_wrong_basis_or_one_missing_correction_fails_compare_too(monkeypatch):
    source = random_qiskit(3, 20, 4)
    rows = mbqc.compare(wrong_basis(source), ["stim"], seed=1, against=source).rows
    assert [row.agrees for row in rows] == [True, False, False, False]
    plan_pattern = form.plan_pattern

    def forgetful(scheme, feedforward, reuse, measure):
        plan = plan_pattern(scheme, True, reuse, measure)
        plan.steps.remove(next(step for step in plan.steps if step[0] == FEED))
        return plan

    monkeypatch.setattr(form, "plan_pattern", forgetful)
    assert not mbqc.verify(source, "stim", seed=1).passed
    assert [row.agrees for row in mbqc.compare(source, ["stim"], seed=1).rows] == [True, True, False, False]


def test_non_clifford_patterns_are_checked_by_their_distribution():
    source, other = QuantumCircuit(2), QuantumCircuit(2)
    for circuit, angle in ((source, 0.8), (other, 1.3)):
        circuit.ry(angle, 0)
        circuit.cx(0, 1)
    assert mbqc.verify(source, seed=1).passed
    assert not mbqc.verify(mbqc.compile(other), against=source, seed=1).passed
    assert mbqc.verify(mbqc.compile(other), None, against=source).fidelity == pytest.approx(np.cos(0.25) ** 2)
    assert mbqc.verify(mbqc.compile(other), against=source, seed=1).fidelity < 0.97


def test_agreement_is_meaningful_with_far_more_outcomes_than_shots():
    qubits = " ".join(map(str, range(40)))
    source = stim.Circuit(f"H {qubits}\nCX {' '.join(f'{q} 40' for q in range(40))}\nM {qubits} 40")
    reference, samples = (source.compile_sampler(seed=seed).sample(110).astype(np.uint8) for seed in (1, 2))
    assert agreement([reference], [samples], 2, True) == (1, True)
    assert not agreement([reference], [samples ^ np.eye(41, dtype=np.uint8)[7]], 2, True).consistent
    assert not agreement([reference], [0 * samples], 2, True).consistent


@pytest.mark.parametrize("noisy", [0, 5, 9])
@pytest.mark.parametrize("kind", ["X", "Z", "readout"])
def test_the_noisy_qubit_is_the_one_named(noisy, kind):
    lattice, model = mbqc.to_lattice(random_stim(3, 40, 0), "compact"), NoiseModel()
    model.add_readout_error(ReadoutError([[0.8, 0.2], [0.2, 0.8]]), [noisy]) if kind == "readout" else None
    if kind != "readout":
        model.add_quantum_error(
            pauli_error([("X", 0.15), ("I", 0.85)] if kind == "X" else [("Z", 0.15), ("I", 0.85)]),
            "h",
            [noisy],
        )
    report = mbqc.check_cluster(lattice, AerSimulator(method="stabilizer", noise_model=model), 300, seed=1)
    assert (report.worst, report.settings) == (noisy, 2) and "stands out" in str(report)


def test_a_clean_cluster_names_no_qubit():
    report = mbqc.check_cluster(mbqc.to_lattice(random_stim(3, 9, 0), "direct"), "stim", 50)
    assert report.worst is None and {row.stabilizer for row in report.qubits} == {1}


def test_the_table_its_json_and_its_plot():
    source, seen = random_qiskit(2, 8, 1, ("t",)), []
    comparison = mbqc.compare(source, shots=32, seed=1, progress=lambda *step: seen.append(step))
    assert comparison.passed and len(seen) == len(comparison.rows) == 15
    assert all("Clifford circuits only" in row.reason for row in comparison.rows if row.backend == "stim")
    assert all(row.agrees and row.qubits and row.depth for row in comparison.rows if row.backend == "aer")
    assert json.loads(comparison.to_json())["rows"][0]["form"] == "source" and "not run" in str(comparison)
    comparison.plot("chart.png")
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")


def test_the_exact_check_sees_a_tiny_rotation():
    source = random_qiskit(2, 20, 0, ("t",))
    nudged = source.copy()
    nudged.rx(1e-6, 0)
    assert mbqc.verify(mbqc.to_lattice(source), None, against=source).passed
    assert not mbqc.verify(mbqc.compile(nudged), None, against=source).passed
