"""Every gate and operation class of each SDK, against that SDK's simulator."""

import copy
import inspect
import pickle
import zlib
from collections import Counter

import cirq
import cirq_catalogue
import numpy as np
import pytest
import qiskit
import qiskit_catalogue
import stim
import sympy
from oracles import aer_counts, proportional, random_stim, same_distribution, stim_counts, unitary
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import AnnotatedOperation, ControlModifier, Delay, Gate, InverseModifier, Parameter

import mbqc_compile as mbqc

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::scipy.sparse.SparseEfficiencyWarning")
OPTIONS = [{}, {"rotations": True}]


def name_of(kind):
    return getattr(kind, "__name__", kind)


def mostly_slow(kinds):
    """About one in eight is among the quick tests."""
    return [
        pytest.param(kind, marks=[pytest.mark.slow] * bool(zlib.crc32(name_of(kind).encode()) % 8)) for kind in kinds
    ]


def exported(modules, bases):
    members = (member for module in modules for member in vars(module).values())
    return {member for member in members if inspect.isclass(member) and issubclass(member, bases)}


def test_the_catalogues_hold_every_exported_class():
    q, c = qiskit_catalogue, cirq_catalogue
    modules = qiskit.circuit, qiskit.circuit.library, qiskit.quantum_info
    assert exported(modules, qiskit.circuit.Operation) == {*q.UNITARY, *q.NOT_UNITARY, *q.REFUSED, *q.ABSTRACT}
    assert exported([cirq], (cirq.Gate, cirq.Operation)) == {*c.UNITARY, *c.NOT_UNITARY, *c.NOISE, *c.ABSTRACT}


class Draws:
    """Seeded parameters, which pass whole turns. `values` holds those of the symbols."""

    def __init__(self, kind, symbol, unit):
        self.random, self.values = np.random.default_rng(zlib.crc32(kind.__name__.encode())), {}
        self.make_symbol, self.unit, self.count = symbol, unit, 0

    def number(self):
        self.count += 1
        return self.unit * self.random.uniform(-5, 5)

    def clifford(self):
        return self.unit * int(self.random.integers(-6, 7)) / 2

    def symbol(self):
        name = f"s{len(self.values)}"
        self.values[name] = self.number()
        return 1.5 * self.make_symbol(name) + 7


def on_all(operation, least=1):
    circuit = QuantumCircuit(max(least, operation.num_qubits))
    circuit.append(operation, circuit.qubits[: operation.num_qubits][::-1])
    return circuit


def operator_of(circuit, values):
    return unitary(copy.deepcopy(circuit).assign_parameters(values, strict=False))


def mutable_parts(value):
    """By their ids, the circuits, operations and arrays that can be reached from a value and changed."""
    if isinstance(value, list | tuple):
        return {key: part for member in value for key, part in mutable_parts(member).items()}
    if isinstance(value, QuantumCircuit):
        return {id(value): value} | mutable_parts([i.operation for i in value.data if not i.is_standard_gate()])
    if isinstance(value, qiskit.circuit.Operation) and getattr(value, "mutable", True):
        return {id(value): value} | mutable_parts(list(vars(value).values()))
    return {id(value): value} if isinstance(value, np.ndarray) else {}


def qiskit_forms(make, draws):
    plain = make(draws.number)
    yield "plain", plain
    if not isinstance(plain, Delay):  # which Qiskit cannot invert in this way
        yield "inverted", AnnotatedOperation(make(draws.number), InverseModifier())
    forms = [("", plain)]
    if draws.count:
        yield "clifford", make(draws.clifford)
        forms.append(("symbolic", make(draws.symbol)))
        yield forms[-1]
    for form, operation in forms:
        if isinstance(operation, Gate):
            yield f"{form} annotated", AnnotatedOperation(operation, ControlModifier(1, ctrl_state=0))
            # Qiskit cannot build every controlled gate, and wide ones add nothing but time.
            if operation.num_qubits < (2 if form else 4) and copy.copy(operation).definition is not None:
                yield (
                    f"{form} controlled",
                    copy.deepcopy(operation).control(1, ctrl_state=int(bool(form)), annotated=False),
                )
    inner = on_all(forms[-1][1])
    inner.global_phase = 0.3
    yield "nested", on_all(inner.to_instruction()).to_instruction()


@pytest.mark.parametrize("kind", mostly_slow(qiskit_catalogue.UNITARY), ids=name_of)
def test_qiskit_unitaries(kind):
    draws = Draws(kind, Parameter, np.pi)
    for form, operation in qiskit_forms(qiskit_catalogue.UNITARY[kind], draws):
        source = on_all(operation, least=2)
        # Gates that cancel make the optimiser replace what it has read.
        source.cx([0] * 4, [1] * 4)
        values = {parameter.name: draws.values[parameter.name] for parameter in source.parameters}
        expected, before = operator_of(source, values), pickle.dumps(source)
        assert proportional(mbqc.compile(source).bind(values).to_matrix(), expected), form
        results = [mbqc.optimize(source, **options) for options in OPTIONS]
        assert pickle.dumps(source) == before, form
        for result in results:
            assert np.allclose(operator_of(result, values), expected, atol=1e-7), form
            assert not mutable_parts(result).keys() & mutable_parts(source).keys(), form


def unboxed_counts(circuit):
    """Aer runs no box."""
    flat = circuit.copy_empty_like()
    for item in circuit.data:
        flat.compose(item.operation.body, item.qubits, inplace=True) if item.name == "box" else flat.append(item)
    return aer_counts(flat)


def around_qiskit(build):
    circuit = QuantumCircuit(QuantumRegister(3), ClassicalRegister(2, "early"), ClassicalRegister(3, "late"))
    circuit.ry(1.1, [0, 1, 2])
    circuit.cy(0, 2)
    build(circuit)
    circuit.cx(0, 1)
    circuit.rx(0.8, [0, 2])
    circuit.measure([0, 1, 2], [2, 3, 4])
    return circuit


@pytest.mark.slow
@pytest.mark.parametrize("kind", qiskit_catalogue.NOT_UNITARY, ids=name_of)
def test_qiskit_measurements_and_blocks(kind):
    source = around_qiskit(qiskit_catalogue.NOT_UNITARY[kind])
    before = copy.deepcopy(source)
    expected = unboxed_counts(before)
    assert same_distribution(mbqc.run(mbqc.compile(source), shots=2000, seed=1).counts, expected)
    for options in OPTIONS:
        result = mbqc.optimize(source, **options)
        assert same_distribution(unboxed_counts(result), expected)
        assert not mutable_parts(result).keys() & mutable_parts(source).keys()
    assert source == before


@pytest.mark.parametrize("kind", qiskit_catalogue.REFUSED, ids=name_of)
def test_qiskit_refusals(kind):
    name, build = qiskit_catalogue.REFUSED[kind]
    with pytest.raises(mbqc.MBQCError, match=name):
        mbqc.compile(around_qiskit(build))


def cirq_forms(make, draws):
    def operation(draw):
        made = make(draw)
        return made.on(*cirq.LineQubit.range(cirq.num_qubits(made))[::-1]) if isinstance(made, cirq.Gate) else made

    first, second = cirq.LineQubit.range(7, 9)
    forms = [("plain", operation(draws.number))]
    if draws.count:
        forms += [("clifford", operation(draws.clifford)), ("symbolic", operation(draws.symbol))]
    for form, plain in forms:
        yield form, plain
        if form == "clifford":
            yield "twice controlled", cirq.ControlledOperation([second, first], plain, [1, 0])
            continue
        yield f"{form} controlled", cirq.ControlledOperation([first], plain, [False if form == "plain" else 1])
        if (inverse := cirq.inverse(plain, None)) is not None:
            yield f"{form} inverted", inverse
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(forms[-1][1]), repetitions=2)
    yield "nested", cirq.CircuitOperation(cirq.FrozenCircuit(inner.with_tags("tag")))


def simulated(circuit, qubits, values):
    """The matrix, from what the simulator does to halves of Bell pairs."""
    size = 2 ** len(qubits)
    order = [*qubits, *cirq.NamedQubit.range(len(qubits), prefix="reference")]
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    start = np.eye(size, dtype=complex).ravel() / np.sqrt(size)
    flat = cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None)
    return simulator.simulate(flat, values, order, start).final_state_vector.reshape(size, size) * np.sqrt(size)


@pytest.mark.parametrize("kind", mostly_slow(cirq_catalogue.UNITARY), ids=name_of)
def test_cirq_unitaries(kind):
    draws = Draws(kind, sympy.Symbol, 1)
    for form, operation in cirq_forms(cirq_catalogue.UNITARY[kind], draws):
        qubits = sorted({*operation.qubits, *cirq.LineQubit.range(2)})
        source = cirq.Circuit(operation, [cirq.CX(*qubits[:2])] * 4)
        expected, before = simulated(source, qubits, draws.values), repr(source)
        pattern = mbqc.compile(source)
        bound = pattern.bind({name: draws.values[name] for name in pattern.parameters})
        assert proportional(bound.to_matrix(), expected), form
        for options in OPTIONS:
            assert np.allclose(simulated(mbqc.optimize(source, **options), qubits, draws.values), expected), form
        assert repr(source) == before


def around_cirq(operations):
    a, b, c = qubits = cirq.LineQubit.range(3)
    return cirq.Circuit(
        [cirq.ry(1.1).on_each(qubits), cirq.CX(a, c), operations, cirq.CX(a, b), cirq.rx(0.8).on_each(a, c)],
        cirq.measure(*qubits, key="z"),
    )


def cirq_counts(circuit):
    result = cirq.Simulator(seed=1).run(circuit, repetitions=400)
    keys = sorted(result.measurements)
    counts = result.multi_measurement_histogram(keys=keys)
    return Counter({key if len(keys) > 1 else key[0]: count for key, count in counts.items()})


@pytest.mark.slow
@pytest.mark.parametrize("kind", cirq_catalogue.NOT_UNITARY, ids=name_of)
def test_cirq_measurements_and_resets(kind):
    source = around_cirq(cirq_catalogue.NOT_UNITARY[kind])
    expected, before = cirq_counts(source), repr(source)
    assert same_distribution(mbqc.run(mbqc.compile(source, drop_noise=True), shots=2000, seed=1).counts, expected)
    assert same_distribution(cirq_counts(mbqc.optimize(source, rotations=True)), expected)
    assert repr(source) == before


@pytest.mark.parametrize("kind", cirq_catalogue.NOISE, ids=name_of)
def test_cirq_noise_is_refused_or_dropped(kind):
    noise = cirq_catalogue.NOISE[kind].on(cirq.q(1))
    with pytest.raises(mbqc.MBQCError, match="noise channel") as refusal:
        mbqc.compile(around_cirq(noise))
    assert str(noise) in str(refusal.value)
    assert mbqc.compile(around_cirq(noise), drop_noise=True) == mbqc.compile(around_cirq([]))


def stim_lines(name):
    """Uses of an instruction on three qubits, after one measurement."""
    data = stim.gate_data(name)
    if name == "REPEAT":
        return ["REPEAT 2 {\nH 0\nREPEAT[tag] 2 {\nMR 0\nCX rec[-1] 1\nDETECTOR rec[-1] rec[-2]\n}\n}"]
    count = max(1, data.num_parens_arguments_range[0])
    arguments = f"({', '.join(['0.05'] * count)})" if data.is_noisy_gate else "(0)" * (name == "OBSERVABLE_INCLUDE")
    if data.takes_pauli_targets and name != "OBSERVABLE_INCLUDE":
        targets = ["X0 Y2"] if not data.is_unitary and not data.produces_measurements else ["X0*!Y2 Z1*Y0*Z2"]
    elif data.is_single_qubit_gate or data.is_two_qubit_gate:
        targets = ["2 0 0 1", "!2 0 !0 1"][: 1 + (data.produces_measurements and "HERALD" not in name)]
        targets += ["rec[-1] 1"] * (name in ("CX", "CY", "CZ")) + ["1 rec[-1]"] * (name in ("XCZ", "YCZ", "CZ"))
    else:
        targets = [{"DETECTOR": "rec[-1]", "OBSERVABLE_INCLUDE": "rec[-1]", "MPAD": "1 0"}.get(name, "")]
    return [f"{name}{arguments} {'1 0' if name == 'MPAD' else target}" for target in targets]


@pytest.mark.parametrize("name", mostly_slow(stim.gate_data()))
def test_stim_instructions(name):
    data = stim.gate_data(name)
    for line in stim_lines(name):
        use = stim.Circuit(line)
        if data.is_unitary and "rec" not in line:
            for form in (use, use.inverse(), use * 3):
                source = form + stim.Circuit("CX 0 2\nH 1\nCX 0 2")
                assert mbqc.extract(mbqc.compile(source), "stim").to_tableau() == source.to_tableau()
                assert all(mbqc.optimize(source, **options).to_tableau() == source.to_tableau() for options in OPTIONS)
            continue
        for seed, form in enumerate((use, use * 2, use)):
            start, end = random_stim(3, 9, seed), random_stim(3, 2 * seed, seed + 5)
            source = start + stim.Circuit("M 2\nH 2") + form + end + stim.Circuit("M 0 1 2")
            before = source.copy()
            if data.is_noisy_gate:
                with pytest.raises(mbqc.MBQCError, match=name):
                    mbqc.compile(source)
            expected = stim_counts(source.without_noise())
            assert same_distribution(
                mbqc.run(mbqc.compile(source, drop_noise=True), "stim", 2000, seed=1).counts, expected
            )
            for options in OPTIONS:
                assert same_distribution(stim_counts(mbqc.optimize(source, **options)), stim_counts(source))
            assert source == before
