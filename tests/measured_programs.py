"""Random measured and dynamic programs, written for each SDK and simulated with NumPy alone."""

from collections import defaultdict
from typing import NamedTuple

import cirq
import numpy as np
import stim
from qiskit import QuantumCircuit

KEYS = 3
_X, _Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
_FIXED = {
    **{"h": (_X + _Z) / np.sqrt(2), "s": np.diag([1, 1j]), "x": _X, "z": _Z, "t": np.diag([1, 1j**0.5])},
    **{"cx": np.eye(4)[[0, 1, 3, 2]], "cz": np.diag([1, 1, 1, -1]), "swap": np.eye(4)[[0, 2, 1, 3]]},
}
_CIRQ = {"h": cirq.H, "s": cirq.S, "x": cirq.X, "z": cirq.Z, "t": cirq.T, "cx": cirq.CX, "cz": cirq.CZ}
_CLIFFORDS = ["h", "h", "s", "x", "z", "cx", "cx", "cz", "swap"]


class Step(NamedTuple):
    """A measurement writes `key`. A gate with a key, or a detector or observable, reads its latest result."""

    name: str
    qubits: tuple[int, ...]
    key: int | None = None
    angle: float = 0.0


def _random_step(sdk, n, rng, dynamic):
    names = _CLIFFORDS + ["t", "rx", "rz"] * (sdk != "stim") + ["measure", "measure", "reset", "if", "if"] * dynamic
    name, key = str(rng.choice(names)), None
    if name in ("measure", "if"):
        key = int(rng.integers(KEYS))
    if name == "if":
        name = str(rng.choice(["x", "z"] + ["h", "rx", "cx", "s"] * (sdk != "stim")))
    qubits = tuple(rng.permutation(n)[: 2 if name in ("cx", "cz", "swap") else 1].tolist())
    return Step(name, qubits, key, float(rng.uniform(0.3, 1.2)))


def _sound(steps):
    """Without the steps that read a key before it is written."""
    written, kept = set(), []
    for step in steps:
        written |= {step.key} if step.name == "measure" else set()
        kept += [step] * (step.key is None or step.key in written)
    return kept


def random_program(sdk, n, length, rng, dynamic):
    steps = [_random_step(sdk, n, rng, dynamic) for _ in range(length)]
    final = rng.permutation(n)[: rng.integers(not dynamic, min(n, KEYS) + 1)].tolist()
    steps += [Step("measure", (q,), key) for key, q in enumerate(final)]
    return _sound(
        steps + [Step(name, (), int(rng.integers(KEYS))) for name in ("detector", "observable") if sdk == "stim"]
    )


def mutant(steps, sdk, n, rng):
    """One step is dropped, added, or moved, or gets other qubits, another key or another angle."""
    steps, kind = list(steps), rng.choice(["drop", "add", "move", "qubits", "key", "key", "angle"])
    fitting = [k for k, step in enumerate(steps) if kind != "key" or step.key is not None] or [0]
    step = steps.pop(place := int(rng.choice(fitting)))
    if kind == "move":
        place = min(len(steps), max(0, place + int(rng.choice([-2, -1, 1, 2]))))
    steps[place:place] = {
        "drop": [],
        "add": [_random_step(sdk, n, rng, True), step],
        "move": [step],
        "qubits": [step._replace(qubits=tuple(rng.permutation(n)[: len(step.qubits)].tolist()))],
        "key": [step if step.key is None else step._replace(key=(step.key + int(rng.integers(1, KEYS))) % KEYS)],
        "angle": [step._replace(angle=step.angle + 0.3)],
    }[kind]
    return _sound(steps)


def _in_qiskit(steps, n):
    circuit = QuantumCircuit(n, KEYS)
    for name, qubits, key, angle in steps:
        arguments = (angle, *qubits) if name in ("rx", "rz") else (*qubits, key) if name == "measure" else qubits
        if key is None or name == "measure":
            getattr(circuit, name)(*arguments)
        else:
            with circuit.if_test((key, 1)):
                getattr(circuit, name)(*arguments)
    return circuit


def _in_cirq(steps, n):
    line = cirq.LineQubit.range(n)
    circuit = cirq.Circuit(cirq.I.on_each(line))
    for name, qubits, key, angle in steps:
        others = {"rx": cirq.rx(angle), "rz": cirq.rz(angle), "swap": cirq.SWAP, "reset": cirq.ResetChannel()}
        gate = cirq.MeasurementGate(1, f"k{key}") if name == "measure" else (_CIRQ | others)[name]
        operation = gate.on(*(line[q] for q in qubits))
        is_plain = key is None or name == "measure"
        circuit.append(operation if is_plain else operation.with_classical_controls(f"k{key}"), cirq.InsertStrategy.NEW)
    return circuit


def _in_stim(steps, n):
    lines, latest, count = [f"I {n - 1}"], {}, 0
    for name, qubits, key, _ in steps:
        targets = " ".join(map(str, qubits))
        if name == "measure":
            lines.append(f"M {targets}")
            latest[key], count = count, count + 1
        elif key is None:
            lines.append(f"{'R' if name == 'reset' else name.upper()} {targets}")
        else:
            head = {"detector": "DETECTOR", "observable": "OBSERVABLE_INCLUDE(0)"}.get(name, f"C{name.upper()}")
            lines.append(f"{head} rec[{latest[key] - count}] {targets}")
    return stim.Circuit("\n".join(lines))


def written(steps, sdk, n):
    return {"qiskit": _in_qiskit, "cirq": _in_cirq, "stim": _in_stim}[sdk](steps, n)


def _applied(matrix, qubits, state):
    front = np.moveaxis(state, qubits, range(len(qubits)))
    return np.moveaxis((matrix @ front.reshape(len(matrix), -1)).reshape(front.shape), range(len(qubits)), qubits)


def _branches(steps, n, from_zero):
    """Each history of (name, key, value), with its Kraus operator, or with its state from |0...0>."""
    branches = [((), np.eye(2**n, 1 if from_zero else None, dtype=complex).reshape(*[2] * n, -1))]
    for name, qubits, key, angle in steps:
        grown = []
        for history, state in branches:
            value = next((v for kind, k, v in reversed(history) if (kind, k) == ("measure", key)), None)
            if name in ("measure", "reset"):
                for bit in (0, 1):
                    part = _applied(np.outer(np.eye(2)[bit * (name == "measure")], np.eye(2)[bit]), qubits, state)
                    grown += [((*history, *[(name, key, bit)] * (name == "measure")), part)] * bool(
                        abs(part).max() > 1e-12
                    )
            elif name in ("detector", "observable"):
                grown.append(((*history, (name, key, value)), state))
            else:
                turn = np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * (_X if name == "rx" else _Z)
                grown.append((history, state if value == 0 else _applied(_FIXED.get(name, turn), qubits, state)))
        branches = grown
    return branches


def _named(history, sdk):
    """Qiskit keeps each bit's last value, Cirq all values of each key, and Stim all values of each kind."""
    if sdk == "qiskit":
        return tuple((dict.fromkeys(range(KEYS), 0) | {key: value for _, key, value in history}).values())
    return tuple(sorted(((key if sdk == "cirq" else name, value) for name, key, value in history), key=lambda p: p[0]))


def are_equal(steps, reference, sdk, n, from_zero=False):
    """Whether each named result comes with the same Choi matrix or, from |0...0>, the same unmeasured state."""
    last = {q: step.name for step in reference for q in step.qubits}
    discarded = [q for q, name in last.items() if name == "measure" and from_zero]
    difference = defaultdict(complex)
    for program, sign in ((steps, 1), (reference, -1)):
        for history, state in _branches(program, n, from_zero):
            rows = np.moveaxis(state, discarded, range(len(discarded))).reshape(2 ** len(discarded), -1)
            difference[_named(history, sdk)] += sign * rows.T @ rows.conj()
    return all(np.abs(matrix).max() < 1e-9 for matrix in difference.values())
