"""Merging and the rotation form, against dense matrices and a plain quadratic scan."""

import numpy as np
import pytest
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge
from mbqc_compile.reduction.rotation_form import FLIP, RotationForm

STIM_NAMES = {gates.F: "H", gates.S: "S", gates.X: "X", gates.CX: "CX"}
SYMBOL = ("symbol", "a")


def circuit_of(rows, angles, wires):
    return Circuit(2, wires, wires, wires, gates.gate_array(rows), tuple(map(Rotation, angles)))


def random_circuit(seed, wires, length, hadamards=0.1):
    rng, rows, angles = np.random.default_rng(seed), [], []
    choices = [Angle(0.25), Angle(-0.25), Angle(0.125), Angle(0.0, ((SYMBOL, 1.0),)), Angle(0.25, ((SYMBOL, -1.0),))]
    for _ in range(length):
        a, b = rng.permutation(wires)[:2]
        op = gates.F if rng.random() < hadamards else rng.choice([gates.S, gates.X, gates.CX, *[gates.ROTATE] * 2])
        rows.append((op, a, b if op == gates.CX else a, len(angles) if op == gates.ROTATE else 1))
        angles += [choices[rng.integers(5)]] * int(op == gates.ROTATE)
    return circuit_of(rows, angles, wires)


def radians(angle):
    return angle.value({"a": 0.37}, None)


def matrix(circuit):
    n = circuit.wires
    index, result = np.arange(2**n), np.eye(2**n, dtype=complex)
    for op, a, b, w in circuit.gates.tolist():
        bit = (index >> a & 1)[:, None]
        if op == gates.F:
            result = (result[index & ~(1 << a)] + (1 - 2 * bit) * result[index | 1 << a]) / np.sqrt(2)
        elif op in (gates.X, gates.CX):
            result = result[index ^ (1 << a if op == gates.X else bit[:, 0] << b)]
        else:
            result = result * np.exp(
                1j * bit * (w * np.pi / 2 if op == gates.S else radians(circuit.rotations[w].angle))
            )
    return result


@pytest.mark.parametrize("seed", range(20))
def test_merging_keeps_the_operator_and_its_phase(seed):
    circuit = random_circuit(seed, 3, 80)
    merged = merge(circuit, 1e-11)
    assert len(merged.kept) == len(merged.circuit.rotations) < len(circuit.rotations)
    assert np.allclose(matrix(circuit), np.exp(1j * radians(merged.phase)) * matrix(merged.circuit))
    for last, rotation in zip(merged.kept, merged.circuit.rotations):
        total = sum(merged.signs[k] * radians(circuit.rotations[k].angle) for k in np.flatnonzero(merged.into == last))
        assert np.isclose(np.exp(1j * total), np.exp(1j * radians(rotation.angle)))


@pytest.mark.parametrize(("seed", "hadamards"), [(0, 0), (1, 0.0005), (2, 0.001), (3, 0.1)])
def test_long_runs_merge_fully_and_rightly(seed, hadamards):
    first, second = (random_circuit(seed + k, 8, 1500, hadamards) for k in (0, 10))
    # Two rotations that cancel stand between the halves, and must block nothing.
    rows = [*first.gates.tolist(), (gates.F, 0, 0, 1), *[(gates.ROTATE, 0, 0, 0)] * 2, (gates.F, 0, 0, 1)]
    rows = np.array(rows + second.gates.tolist())
    angles = [*(r.angle for r in first.rotations), Angle(0.1), Angle(-0.1), *(r.angle for r in second.rotations)]
    rows[rows[:, 0] == gates.ROTATE, 3] = np.arange(len(angles))
    circuit = circuit_of(rows, angles, 8)
    merged = merge(circuit, 1e-11)
    axes = merged.form.paulis
    anticommute, last = axes.commutators(axes), {}
    for k, vector in enumerate(map(bytes, axes.vectors)):
        assert vector not in last or anticommute[k, last[vector] : k].any()
        last[vector] = k
    if seed == 1:
        assert np.allclose(matrix(circuit), np.exp(1j * radians(merged.phase)) * matrix(merged.circuit))


def test_the_axes_are_those_that_stim_pulls_back():
    circuit = random_circuit(0, 70, 1500, 0.2)
    form, simulator, expected = RotationForm.of(circuit.gates, 70), stim.TableauSimulator(), []
    simulator.set_num_qubits(70)
    for op, a, b, _ in circuit.gates.tolist():
        if op == gates.ROTATE:
            expected.append(simulator.current_inverse_tableau().z_output(a))
        else:
            simulator.do(stim.CircuitInstruction(STIM_NAMES[op], list(dict.fromkeys([a, b]))))
    axes, rows, inverse = form.paulis, form.frame.rows, simulator.current_inverse_tableau()
    assert [stim.PauliString(axes.text(k)) for k in range(len(form))] == expected
    assert [stim.PauliString(rows.text(q)) for q in range(70)] == [inverse.x_output(q) for q in range(70)]


@pytest.mark.parametrize(("between", "left"), [(gates.MEASURE, 0), (gates.RESET, 2)])
def test_a_rotation_passes_a_measurement_but_no_reset(between, left):
    rows = [(gates.ROTATE, 0, 0, 0), (between, 0, 0, 0), (gates.ROTATE, 0, 0, 1)]
    merged = merge(circuit_of(rows, [Angle(0.25)] * 2, 1), 0)
    assert len(merged.circuit.rotations) == left
    assert (FLIP in merged.form.kinds) == (between == gates.RESET)
