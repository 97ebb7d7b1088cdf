import inspect
import math
import random
import re
import warnings
from pathlib import Path

import cirq
import numpy as np
import pytest
import stim
from oracles import aer_counts, proportional, same_distribution, unitary
from public_circuits import CORPUS
from qasm_programs import counts, loaded, outcome, replayed
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Clbit, Gate, Parameter, Qubit, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, Statevector

import mbqc_compile as mbqc

STANDARD = [gate for gate in library.get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]


def add_random_gate(circuit, rng, angles, depth):
    def angle():
        return rng.choice([rng.uniform(-4, 4), math.pi / 4, *(rng.uniform(-2, 2) * a + 1 for a in angles)])

    if depth and rng.random() < 0.5:
        own = [Parameter(name) for name in rng.sample(["θ", "phi", "b", "a", *(f"p{k}" for k in range(12))], 12)]
        inner = QuantumCircuit(rng.randint(1, circuit.num_qubits), name=rng.choice(["g", "h", "My gate"]))
        for parameter in own[: rng.choice([0, 2, 12])]:
            rng.choice([inner.rx, inner.ry, inner.p])(parameter, rng.randrange(inner.num_qubits))
        for _ in range(2):
            add_random_gate(inner, rng, list(inner.parameters), depth - 1)
        gate = inner.to_gate()
        part = QuantumCircuit(gate.num_qubits)
        part.append(gate, part.qubits)
        part = part.assign_parameters([rng.uniform(-4, 4) for _ in part.parameters])
        circuit.compose(part, rng.sample(circuit.qubits, gate.num_qubits), inplace=True)
    else:
        kind = rng.choice([gate for gate in STANDARD if gate.num_qubits <= circuit.num_qubits])
        circuit.append(kind.base_class(*(angle() for _ in kind.params)), rng.sample(circuit.qubits, kind.num_qubits))


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 150), marks=pytest.mark.slow)])
def test_nested_gates_of_many_parameters_come_back_from_qiskit(seeds):
    for seed in seeds:
        rng, inputs = random.Random(seed), [Parameter("y"), Parameter("x0")]
        source = QuantumCircuit([Qubit()], QuantumRegister(3))
        for _ in range(5):
            add_random_gate(source, rng, inputs, 2)
        wide = QuantumCircuit(1, name="wide")
        for k in range(12):
            (wide.rx, wide.rz)[k % 2](Parameter(f"w{k}"), 0)
        source.append(wide.to_gate(), [0])
        back = loaded(qasm3.dumps(source))
        values = {name: rng.uniform(-3, 3) for name in sorted(p.name for p in source.parameters)}
        renamed = {p: values[re.sub(r"_\d+$", "", p.name)] for p in back.parameters}
        assert Operator(back.assign_parameters(renamed)).equiv(Operator(source.assign_parameters(values))), seed


def add_random_flow(circuit, rng, depth):
    register = circuit.cregs[0]
    for _ in range(rng.randint(1, 3) if depth < 2 else 7):
        (a, b), c, d = rng.sample(range(3), 2), *rng.sample(list(register), 2)
        kind = rng.randrange(9 if depth else 5)
        if kind < 2:
            circuit.x(a)
            circuit.cx(a, b)
        elif kind < 4:
            circuit.measure(a, c)
        elif kind == 4:
            circuit.reset(a) if rng.random() < 0.5 else circuit.store(c, expr.bit_xor(c, expr.logic_not(d)))
        elif kind < 7:
            value = rng.randrange(8)
            tests = [(c, value % 2), (register, value), expr.bit_xor(c, d), expr.less(register, value)]
            tests += [expr.equal(expr.bit_and(expr.bit_not(register), 5), value & 5), expr.cast(register, types.Bool())]
            with circuit.if_test(rng.choice(tests)) as otherwise:
                add_random_flow(circuit, rng, depth - 1)
            with otherwise:
                add_random_flow(circuit, rng, depth - 1)
        elif kind == 7:
            with circuit.switch(register) as case:
                for labels in (rng.sample(range(4), 2), [rng.randrange(4, 8)], [case.DEFAULT]):
                    with case(*labels):
                        add_random_flow(circuit, rng, depth - 1)
        else:
            with circuit.for_loop(rng.choice([range(3), range(4, 0, -2), (1, 5)])):
                add_random_flow(circuit, rng, depth - 1)


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 400), marks=pytest.mark.slow)])
def test_control_flow_comes_back_from_qiskit(seeds):
    for seed in seeds:
        source = QuantumCircuit(3, 3)
        source.x(seed % 3)
        source.measure(range(3), range(3))
        add_random_flow(source, random.Random(seed), 2)
        source.measure_all()
        assert replayed(loaded(qasm3.dumps(source))) == replayed(source), seed


def test_qiskits_loop_parameters_variables_and_overlapping_registers():
    bits = [Clbit(), Clbit()]
    source = QuantumCircuit(QuantumRegister(2), ClassicalRegister(bits=bits), ClassicalRegister(bits=bits[1:]))
    with source.for_loop(range(1, 4, 2)) as i:
        source.rx(i / 4 * math.pi, 0)
    source.measure(0, 1)
    kept = source.add_var("kept", expr.lift(bits[1]))
    with source.box(), source.if_test(kept):
        source.delay(10, 1)
    assert mbqc.run(loaded(qasm3.dumps(source, allow_aliasing=True)), shots=2).counts == {"1 10": 2}
    source = QuantumCircuit(1)
    with source.for_loop([1]) as i:
        source.rx(i / 4, 0)
    with pytest.warns(UserWarning, match="as Qiskit means it"):
        assert loaded(qasm3.dumps(source)).data[0].params == [0.25]


def test_qiskits_openqasm_2_with_a_prepared_state():
    source = QuantumCircuit(QuantumRegister(2, "input"))
    source.initialize([0.6, 0, 0.8j, 0])
    source.pauli("XY", [0, 1])
    assert Statevector(loaded(qasm2.dumps(source))).equiv(Statevector(source))


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_cirq(version):
    source = cirq.testing.random_circuit(3, 15, 1, random_state=2) + cirq.X(cirq.NamedQubit("0")) ** 0.3
    assert proportional(unitary(loaded(source.to_qasm(version=version))), source.unitary())
    a, b = cirq.LineQubit.range(2)
    source = cirq.Circuit(cirq.measure(a, key="a", invert_mask=(1,)), cirq.X(b).with_classical_controls("a"))
    assert outcome(loaded((source + cirq.measure(b, key="b c")).to_qasm(version=version))) == "1 1"


def test_stim():
    source = stim.Circuit(
        "RX 0\nRY 1\nZ 0\nMX 0\nMRY !1\nCX rec[-1] 2\nMPP X0*Z2\nMPAD 1\nC_XYZ 3\nMXX 0 3\nMR 2\nM 2\n"
        "DETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-4]"
    )
    records = "".join(map(str, source.reference_sample().astype(int)))[::-1]
    circuit = loaded(source.to_qasm(open_qasm_version=3))
    assert set(mbqc.run(circuit, shots=20, seed=0).counts) == {f"0 0 {records}"}
    assert set(aer_counts(circuit, 20)) == {f"0 0 {records}"}


@pytest.mark.parametrize("reuse", [pytest.param(False, marks=pytest.mark.slow), True])
def test_our_own_openqasm_3(reuse):
    source = QuantumCircuit(2)
    source.ry(0.9, 0)
    source.cx(0, 1)
    source.rx(0.5, 1)
    source.measure_all()
    written = mbqc.emit(source, "qasm3", reuse=reuse)
    assert same_distribution(written.decode(aer_counts(loaded(written.circuit), 600)), counts(source, 600))


@pytest.mark.slow
def test_every_gate_of_braket():
    circuits = pytest.importorskip("braket.circuits")
    names = "I H X Y Z S Si T Ti V Vi Rx Ry Rz PhaseShift U CNot Swap ISwap PSwap XY CPhaseShift CPhaseShift00 "
    names += "CPhaseShift01 CPhaseShift10 CV CY CZ ECR XX YY ZZ CCNot CSwap GPi GPi2 PRx MS"
    for kind in (getattr(circuits.gates, name) for name in names.split()):
        gate = kind(*(0.3, 0.8, 1.9)[: len(inspect.signature(kind).parameters)])
        source = circuits.Circuit().h(range(4)).add(circuits.Instruction(gate, [3, 1, 2][: gate.qubit_count]))
        source.add(circuits.Instruction(gate, [2, 3, 1][: gate.qubit_count], control=0, control_state=0))
        back = loaded(source.to_ir("OPENQASM").source).remove_final_measurements(inplace=False)
        assert np.allclose(unitary(back), source.to_unitary()), kind


@pytest.mark.slow
def test_brakets_pragmas():
    circuits = pytest.importorskip("braket.circuits")
    matrix = cirq.testing.random_unitary(4, random_state=0)
    source = circuits.Circuit().h(0).unitary(matrix=matrix, targets=[1, 0]).state_vector()
    assert np.allclose(unitary(loaded(source.to_ir("OPENQASM").source)), source.to_unitary())
    source = circuits.Circuit().add_verbatim_box(circuits.Circuit().x(0)).bit_flip(0, 0.1).amplitude_damping(0, 0.2)
    noisy = loaded(source.to_ir("OPENQASM").source)
    with pytest.raises(mbqc.MBQCError, match="drop_noise"):
        mbqc.compile(noisy)
    assert mbqc.run(mbqc.compile(noisy, drop_noise=True), shots=5).counts == {"1": 5}


@pytest.mark.slow
def test_quantinuums_gates_follow_their_definitions():
    pytket = pytest.importorskip("pytket")
    library_text = (Path(pytket.__file__).parent / "qasm/includes/hqslib1.inc").read_text()
    found = re.findall(r"(?m)^gate (\w+) ?(?:\((.*?)\))? ?([\w, ]+)", library_text)
    primitives = """gate Rz(a) q { U(0,0,a) q; } gate U1q(a,b) q { U(a,b-pi/2,pi/2-b) q; }
        gate RZZ(a) p,q { CX p,q; U(0,0,a) q; CX p,q; } gate ZZ p,q { RZZ(pi/2) p,q; }"""
    body = re.sub(r"(?m)^opaque.*", "", library_text)
    # The file uses p and u in cu before it defines them.
    definitions = sorted(re.findall(r"(?ms)^gate .*?\}", body), key=lambda text: text.startswith("gate cu("))
    lowered = re.sub(r"\b(Rz|U1q|RZZ|ZZ)\b", r"my_\1", primitives)
    lowered += re.sub(r"\b(Rz|U1q|RZZ|ZZ|U|CX)\b", r"my_\1", "".join(definitions))
    assert len(found) > 35
    for name, angles, qubits in found:
        count = qubits.count(",") + 1
        values = ",".join(["0.3", "0.8", "1.9", "0.5"][: len(re.findall(r"\w+", angles))])
        call = f"({values}) {','.join(f'q[{k}]' for k in range(count))};"
        expected = qasm2.loads(f"{lowered} qreg q[{count}]; {'my_' * name.isupper()}{name}{call}")
        back = loaded(f'OPENQASM 2.0; include "hqslib1_dev.inc"; qreg q[{count}]; {name}{call}')
        assert Operator(back).equiv(Operator(expected)), name


def test_what_tket_writes_for_quantinuum():
    pytket = pytest.importorskip("pytket")
    from pytket.qasm import circuit_to_qasm_str

    source = pytket.Circuit(2).PhasedX(0.3, 0.7, 0).H(1).ZZMax(0, 1).ZZPhase(0.2, 0, 1).TK2(0.1, 0.25, 0.4, 0, 1)
    assert proportional(unitary(loaded(circuit_to_qasm_str(source, "hqslib1"))), source.get_unitary())
    text = 'OPENQASM 2.0; include "hqslib1_dev.inc"; qreg q[2]; creg a[2]; creg b[2]; x q[0]; sleep(1) q[0];'
    text += "order2 q[0], q[1]; measure q -> a; b = a ^ 3; if(b[1]!=0) x q[1]; if(b>=3) x q[0]; measure q -> a;"
    assert mbqc.run(loaded(text), shots=3).counts == {"10 11": 3}


def test_pennylane_and_cuda_q():
    text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\ngate Kernel(p0) {\n}\nqreg var0[2];\ncreg mcms[2];\nx var0[0];\n'
    text += "gphase(0.5) var0[0],var0[1];\ngphase(0.5) ;\nmeasure var0[0] -> mcms[1];\nif(mcms[1]==1) x var0[1];\n"
    assert outcome(loaded(text + "measure var0 -> mcms;")) == "11"


SPECIFICATION = {
    **{"adder": {"10000": 1}, "inverseqft1": {"0000": 1}, "inverseqft2": {"0000": 1}, "qec": {"01 000": 1}},
    **{"rb": {"00": 1}, "qpt": {"0": 1, "1": 1}, "qft": {f"{k:04b}": 1 for k in range(16)}},
    "alignment": {"000": math.cos(math.pi / 8) ** 2, "100": math.sin(math.pi / 8) ** 2},
    "varteleport": {"0": math.cos(math.pi / 8) ** 2, "1": math.sin(math.pi / 8) ** 2},
    "teleport": {f"{k:03b}": (math.sin if k > 3 else math.cos)(0.15) ** 2 for k in range(8)},
    **{"dd": "pulses", "defcal": "pulses", "msd": "loop on measured", "rus": "loop on measured"},
    **dict.fromkeys(["gateteleport", "scqec", "t1", "vqe"], "'extern'"),
    "cphase": "'q' is not defined",
}


def dialect_file(name):
    with warnings.catch_warnings(action="ignore"):
        return mbqc.load(next(CORPUS.glob(f"dialects/*/{name}.qasm")))


def ideal_phase_estimation():
    """The register is shifted after each result, and the target stays in |0> or |1>."""
    chances = {}
    for phase in (0, 3 * math.pi / 8):
        paths = {0: 0.5}
        for turn in range(10):
            ones = {c: math.sin((phase * 2**turn - math.tau * c / 1024) / 2) ** 2 for c in paths}
            grown = [
                ((c | b) << 1 & 1023, p * (ones[c] if b else 1 - ones[c])) for c, p in paths.items() for b in (0, 1)
            ]
            paths = {}
            for c, p in grown:
                paths[c] = paths.get(c, 0) + p
        for c, p in paths.items():
            chances[f"{c:010b}"] = chances.get(f"{c:010b}", 0) + p
    return chances


@pytest.mark.corpus
@pytest.mark.parametrize("name", [*SPECIFICATION, "ipe", "noncontiguous_physical"])
def test_the_public_dialect_files(name):
    expected = {**SPECIFICATION, "ipe": ideal_phase_estimation(), "noncontiguous_physical": {"00": 1, "11": 1}}[name]
    if isinstance(expected, str):
        with pytest.raises(mbqc.MBQCError, match=rf"{name}\.qasm, line \d+: .*{expected}"):
            dialect_file(name)
        return
    found, total = mbqc.run(dialect_file(name), shots=400, seed=1).counts, sum(expected.values())
    for key in {*found, *expected}:
        mean = 400 * expected.get(key, 0) / total
        assert abs(found.get(key, 0) - mean) <= 4 * math.sqrt(mean) + 2 * (mean > 1e-6), key
