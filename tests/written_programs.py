"""Random OpenQASM 3 programs that Qiskit's reader takes, and what a circuit does for each of its results."""

import random
import re
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Clbit
from qiskit.quantum_info import Operator

VALUES = {"theta": 0.37, "gamma": -1.21, "beta": 4.4}
# Each gate's name, angles and qubits.
_STANDARD = [(name, 0, 1) for name in ("h", "x", "s", "t", "sx", "sdg")] + [(name, 1, 1) for name in ("rz", "rx", "p")]
_STANDARD += [("U", 3, 1), ("cx", 0, 2), ("cz", 0, 2), ("swap", 0, 2), ("crz", 1, 2), ("cp", 1, 2), ("ccx", 0, 3)]


class Generated(NamedTuple):
    """`bound` has numbers in place of the inputs, so that a reader's handling of symbols plays no part in it."""

    text: str
    bound: str
    declarations: list[str]


def _angle(rng, symbols):
    number = rng.choice(["pi/4", "-pi/2", "0.3", "-1.7", "7.5", "1e-5"])
    if not symbols or rng.random() < 0.3:
        return number
    a, b = rng.choice(symbols), rng.choice(symbols)
    return rng.choice([a, f"2*{a}", f"-{a}/3", f"{a} - 0.5*{b}", f"{a} + {number}"])


def _call(rng, gates, qubits, symbols, depth):
    name, angles, width = rng.choice([gate for gate in gates if gate[2] <= len(qubits)])
    modifiers = ""
    if rng.random() < 0.45:
        controls = ["ctrl @ ", "negctrl @ "] * (width < len(qubits) and not (depth and symbols))
        fractions = ["pow(0.5) @ ", "pow(-0.25) @ "] * (name in ("swap", "x", "h", "cx"))
        modifiers = rng.choice(["inv @ ", *["pow(2) @ "] * (not (depth and symbols)), *controls, *fractions])
        if "pow(0." in modifiers and controls and rng.random() < 0.5:
            modifiers = "ctrl @ " + modifiers
    arguments = f"({', '.join(_angle(rng, symbols) for _ in range(angles))})" * bool(angles)
    return f"{modifiers}{name}{arguments} {', '.join(rng.sample(qubits, width + ('ctrl' in modifiers)))};"


def _wires(rng, kind, names):
    declarations, wires = [], []
    for name, size in zip(rng.sample(names, 3), rng.sample([2, None, rng.choice([1, None])], 3)):
        declarations.append(f"{kind}[{size}] {name};" if size else f"{kind} {name};")
        wires += [f"{name}[{k}]" for k in range(size)] if size else [name]
    return declarations, wires


def random_program(seed):
    """Each bit is measured at most once, so that each set of results has one matrix."""
    rng, gates, lines = random.Random(seed), list(_STANDARD), []
    for name in ("inner", "middle", "outer"):
        symbols, wires = ["a", "b"][: rng.randrange(3)], ["k", "l"][: rng.randint(1, 2)]
        symbols = [f"{name}_{symbol}" for symbol in symbols]
        body = [_call(rng, gates, wires, symbols, 1) for _ in range(rng.randint(1, 3))]
        # Qiskit's reader puts the arguments in the order of their names, and only if it sees them all used.
        body += [f"ry({symbol}) k;" for symbol in symbols] + [f"gphase({_angle(rng, symbols)});"]
        lines.append(
            f"gate {name}{f'({chr(44).join(symbols)})' * bool(symbols)} {', '.join(wires)} {{ {' '.join(body)} }}"
        )
        gates += [(name, len(symbols), len(wires))] * 5
    inputs = rng.sample(sorted(VALUES), rng.randrange(4))
    declared = [f"input {rng.choice(['float[64]', 'angle[20]', 'angle'])} {name};" for name in inputs]
    qubit_lines, qubits = _wires(rng, "qubit", ["data", "ancilla", "q", "r", "q0"])
    if seed % 3 == 0:
        qubit_lines, qubits = [], [f"${index}" for index in rng.sample(range(5), 3)]
    bit_lines, bits = _wires(rng, "bit", ["c", "flag", "meas", "t0", "u"])
    register = next(line[7:-1] for line in bit_lines if line.startswith("bit[2]"))
    body, unused = [f"h {qubit};" for qubit in qubits], rng.sample(bits, 3)
    for _ in range(8):
        call, roll = _call(rng, gates, qubits, inputs, 0), rng.random()
        if roll < 0.3 and unused:
            body.append(f"{unused.pop()} = measure {rng.choice(qubits)};")
        elif roll < 0.6 and len(unused) < 3:
            test = rng.choice([rng.choice(bits), "!" + rng.choice(bits), f"{register} == {rng.randrange(4)}"])
            other = f" else {{ if ({rng.choice(bits)}) {{ {_call(rng, gates, qubits, inputs, 0)} }} }}"
            body.append(f"if ({test}) {{ {call} }}" + other * (rng.random() < 0.4))
        else:
            body.append(call)
    body.append(f"gphase({_angle(rng, inputs)});")
    head, rest = ["OPENQASM 3.0;", 'include "stdgates.inc";', *lines], "\n".join([*qubit_lines, *bit_lines, *body])
    bound = re.sub("|".join(VALUES), lambda name: f"({VALUES[name[0]]})", rest)
    return Generated("\n".join([*head, *declared, rest]), "\n".join([*head, bound]), declared + qubit_lines + bit_lines)


def _run(circuit, qubits, clbits, branches):
    for item in circuit.data:
        wires = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
        bits = [clbits[circuit.find_bit(bit).index] for bit in item.clbits]
        if item.name == "measure":
            branches = [
                (results | value << bits[0], matrix.compose(np.diag([1 - value, value]), wires))
                for results, matrix in branches
                for value in (0, 1)
            ]
        elif item.name == "if_else":
            tested, value = item.operation.condition
            read = [clbits[circuit.find_bit(bit).index] for bit in ([tested] if isinstance(tested, Clbit) else tested)]
            sides = [[], []]
            for branch in branches:
                sides[sum((branch[0] >> bit & 1) << k for k, bit in enumerate(read)) != value].append(branch)
            for k, body in enumerate(item.operation.blocks):
                sides[k] = _run(body, wires, bits, sides[k])
            branches = sides[0] + sides[1]
        elif item.name != "barrier":
            gate = Operator(item.operation)
            branches = [(results, matrix.compose(gate, wires)) for results, matrix in branches]
    return [(results, matrix * np.exp(1j * float(circuit.global_phase))) for results, matrix in branches]


def matrices_by_result(circuit, values=VALUES):
    """For each value of the bits, the matrix with its phase. No bit may be measured twice."""
    bound = circuit.assign_parameters({parameter: values[parameter.name] for parameter in circuit.parameters})
    start = [(0, Operator(np.eye(2**circuit.num_qubits)))]
    branches = _run(bound, range(circuit.num_qubits), range(circuit.num_clbits), start)
    return {results: matrix.data for results, matrix in branches}


def same_matrices(first, second):
    return first.keys() == second.keys() and all(np.allclose(first[key], second[key], 0, 1e-7) for key in first)
