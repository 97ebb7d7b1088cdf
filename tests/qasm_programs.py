"""Load OpenQASM text as a user would, and run it on Aer."""

import operator
from collections import defaultdict
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
_AER = AerSimulator(seed_simulator=1)


def loaded(text, name="input.qasm"):
    Path(name).write_text(text, encoding="utf-8")
    return mbqc.load(name)


def program(body):
    return loaded(HEADER + body)


def counts(circuit, shots=4):
    return _AER.run(circuit, shots=shots).result().get_counts()


def outcome(circuit):
    """The one result of a deterministic circuit, whose qubits are measured if it has no bits."""
    circuit = circuit if circuit.num_clbits else circuit.measure_all(inplace=False)
    # Aer has no room for a circuit's variables.
    (result,) = [replayed(circuit)] if circuit.num_vars else counts(circuit)
    return result


_OPERATORS = {"AND": operator.and_, "OR": operator.or_, "XOR": operator.xor, "EQUAL": operator.eq, "LESS": operator.lt}


def _value(node, state):
    if isinstance(node, tuple):
        return _value(node[0], state) == node[1]
    if isinstance(node, ClassicalRegister):
        return sum(state[bit] << k for k, bit in enumerate(node))
    if isinstance(node, Clbit | expr.Var):
        inner = getattr(node, "var", node)
        return _value(inner, state) if isinstance(inner, ClassicalRegister) else state[inner]
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Binary):
        return _OPERATORS[node.op.name.split("_")[-1]](_value(node.left, state), _value(node.right, state))
    operand = _value(node.operand, state)
    return bool(operand) if isinstance(node, expr.Cast) else 2 ** getattr(node.type, "width", 1) - 1 - operand


def _replay(circuit, state):
    for item in circuit.data:
        operation, qubits = item.operation, item.qubits
        if item.name in ("x", "cx"):
            state[qubits[-1]] ^= all(state[control] for control in qubits[:-1])
        elif item.name == "rz":
            state["rz", qubits[0]] += operation.params[0]
        elif item.name == "reset":
            state[qubits[0]] = 0
        elif item.name == "measure":
            state[item.clbits[0]] = state[qubits[0]]
        elif item.name == "store":
            state[operation.lvalue.var] = int(_value(operation.rvalue, state))
        elif item.name == "if_else":
            for body in operation.blocks[not _value(operation.condition, state) :][:1]:
                _replay(body, state)
        elif item.name == "switch_case":
            cases = operation.cases()
            _replay(cases.get(_value(operation.target, state), cases[CASE_DEFAULT]), state)
        elif item.name == "for_loop":
            for _ in operation.params[0]:
                _replay(operation.blocks[0], state)
        elif item.name != "barrier":
            _replay(QuantumCircuit(list(qubits)).compose(operation.definition), state)


def final_state(circuit, ones=()):
    """What `replayed` ends in, if the qubits `ones` start in |1>. ("rz", qubit) holds the sum of that qubit's turns."""
    _replay(circuit, state := defaultdict(int, {circuit.qubits[k]: 1 for k in ones}))
    return state


def replayed(circuit):
    """The result of a circuit of X and CX gates and classical control, whose blocks use the outer bits."""
    state = final_state(circuit)
    runs = circuit.cregs if all(circuit.find_bit(bit).registers for bit in circuit.clbits) else [circuit.clbits]
    return " ".join("".join(str(state[bit]) for bit in run) for run in runs)[::-1]
