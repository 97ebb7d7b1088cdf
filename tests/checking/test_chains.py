"""Chains of `transpile`, `optimize` and `compile` are proved, and mutants are judged as a simulation judges them."""

from itertools import pairwise

import cirq
import networkx as nx
import numpy as np
import pytest
from measured_programs import are_equal, mutant, random_program, written
from qiskit import transpile
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from mbqc_compile.checking import verification

QUBITS, LENGTH, MUTANTS = 3, 16, 4
SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 40))]


def optimized(circuit, rng):
    device = nx.path_graph(QUBITS + 1) if rng.random() < 0.4 else None
    return mbqc.optimize(circuit, rotations=bool(rng.integers(2)), permute=bool(rng.integers(2)), device=device)


def transpiled(circuit, rng):
    if isinstance(circuit, cirq.Circuit):
        return cirq.merge_single_qubit_gates_to_phxz(circuit)
    if not hasattr(circuit, "layout"):
        return circuit.flattened()
    line = CouplingMap.from_line(QUBITS + 1) if rng.random() < 0.6 else None
    options = {"optimization_level": int(rng.integers(4)), "init_method": str(rng.choice(["default", "mbqc"]))}
    # Qiskit would otherwise drop a reset at the start, which is right for one input only.
    options |= {"qubits_initially_zero": False, "seed_transpiler": 1}
    return transpile(circuit, basis_gates=["cz", "rz", "sx", "x", "if_else", "reset"], coupling_map=line, **options)


def chain(source, rng):
    """The source and what each step makes of the one before."""
    circuits = [source]
    for _ in range(rng.integers(1, 4)):
        circuits.append((optimized if rng.random() < 0.6 else transpiled)(circuits[-1], rng))
    return circuits


def verdict(subject, reference, **options):
    return mbqc.verify(subject, None, against=reference, **options).verdict


def knows_its_source(circuits):
    """`transpile` drops the layout of an earlier `transpile`, and Cirq's transformers drop a circuit's tags."""
    if isinstance(circuits[0], cirq.Circuit):
        return all(later.tags or not earlier.tags for earlier, later in pairwise(circuits))
    laid_out = [c.layout is not None and "mbqc_wires" not in c.metadata for c in circuits[:-1] if hasattr(c, "layout")]
    return not any(laid_out) and (len(circuits) < 4 or not hasattr(circuits[0], "layout"))


@pytest.mark.parametrize("sdk", ["qiskit", "cirq", "stim"])
@pytest.mark.parametrize("seed", SEEDS)
def test_chains_are_proved_and_mutants_are_judged_rightly(sdk, seed, monkeypatch):
    # The simulation here does the work of the slow comparison with each SDK's sampler.
    monkeypatch.setattr(verification, "misreading", lambda *_: None)
    rng = np.random.default_rng(seed)
    steps = random_program(sdk, QUBITS, LENGTH, rng, dynamic=seed % 3 > 0)
    circuits = chain(written(steps, sdk, QUBITS), rng)
    for earlier, later in pairwise(circuits):
        assert verdict(later, earlier) == "proved"
    assert verdict(mbqc.compile(circuits[-1], str(rng.choice(["vertices", "width"]))), circuits[-1]) == "proved"
    result = circuits[-1 if knows_its_source(circuits) else 1]
    assert verdict(result, circuits[0]) == "proved"
    for _ in range(MUTANTS):
        changed = mutant(steps, sdk, QUBITS, rng)
        subject = result if rng.random() < 0.7 else mbqc.compile(circuits[0])
        for inputs in ("any", "zero"):
            is_equal = are_equal(steps, changed, sdk, QUBITS, from_zero=inputs == "zero")
            found = verdict(subject, written(changed, sdk, QUBITS), inputs=inputs)
            assert found == ("proved" if is_equal else "refuted"), (inputs, changed)
