import itertools

import cirq
import numpy as np
import pytest
import stim
from oracles import (
    cirq_acts_as,
    graph_map,
    is_isometry,
    proportional,
    random_matrix,
    random_state,
    random_stim,
    tau,
    weyl,
)
from qiskit.quantum_info import Pauli, PauliList, SparsePauliOp

import mbqc_compile as mbqc

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]


@pytest.mark.parametrize("d", [2, 3])
def test_theorem_one(d):
    rng, admissible = np.random.default_rng(d), 0
    for k, n, extra in [(1, 2, 1), (1, 3, 0), (0, 2, 1), (1, 2, 2)] * 8:
        matrix = random_matrix(2 * n + extra, d, rng)
        outputs, syndromes = range(k, k + n), range(k + n + extra, len(matrix))
        matrix[np.ix_(syndromes, syndromes)] = 0
        try:
            code = mbqc.AdmissibleGraph(mbqc.Graph(matrix, d, range(k), outputs), syndromes)
        except mbqc.MBQCError as error:
            assert "(G2)" in str(error)
            assert round(np.linalg.det(np.delete(matrix[k : k + n + extra], outputs, axis=1))) % d == 0
            continue
        assert code.auxiliary == tuple(range(k + n, k + n + extra))
        admissible, ranges = admissible + 1, []
        for q in itertools.product(range(d), repeat=n - k):
            v = graph_map(matrix, d, range(k), outputs, {s: np.eye(d)[value] for s, value in zip(syndromes, q)})
            ranges.append(v)
            assert np.allclose(code.isometry(q), v)
            for generator, value in zip(code.stabilizers, code.character(q)):
                assert np.allclose(weyl(generator.p, generator.q, d) @ v, value * v)
            for x in itertools.product(range(d), repeat=n + extra):
                whole = np.array([0] * k + [*x] + [0] * (n - k))
                if not np.delete(matrix @ whole % d, [*outputs, *syndromes]).any():
                    value = tau(matrix, [0] * k + [*x] + [-s for s in q], d)
                    assert np.allclose(weyl((matrix @ whole)[outputs], x[:n], d) @ v, value * v)
            for operators, (p, shift) in ((code.logical_x, (0, 1)), (code.logical_z, (1, 0))) * k * (not any(q)):
                assert np.allclose(operators[0].to_matrix() @ v, v @ weyl([p], [shift], d))
        assert is_isometry(np.hstack(ranges)) and np.hstack(ranges).shape == (d**n, d**n)
        assert proportional(mbqc.GraphCode.from_graph(code).encoder().to_matrix(), ranges[0])
        assert np.allclose(mbqc.AdmissibleGraph.complete(code.without_syndromes()).isometry([0] * (n - k)), ranges[0])
    assert admissible > 5


def test_the_condition_that_fails_is_named():
    star = mbqc.Graph.from_edges([(0, 1), (0, 2), (0, 3), (4, 1), (5, 2), (4, 5)], 2, [0], [1, 2, 3])
    for syndromes, name in (([4], "G1"), ([4, 5], "G3")):
        with pytest.raises(mbqc.MBQCError, match=name):
            mbqc.AdmissibleGraph(star, syndromes)


@pytest.mark.parametrize("d", [2, 3, 5])
@pytest.mark.slow
def test_five_qudits_correct_every_single_error(d):
    code, state = mbqc.GraphCode.five_qudit(d), random_state(d, d)
    assert (code.n, code.k, code.distance()) == (5, 1, 3)
    program, encoder = mbqc.emit(code.encoder(), "cirq"), code.encoder().to_matrix()
    assert cirq_acts_as(program.circuit, program.inputs, program.outputs, encoder)
    decoder, logical, physical = (
        code.decoder("cirq"),
        code.correction_table(decoded=True),
        code.correction_table(),
    )
    for site, p, q in itertools.product(range(5), range(d), range(d)):
        error = mbqc.Weyl(p * np.eye(5, dtype=int)[site], q * np.eye(5, dtype=int)[site], d)
        damaged = np.moveaxis(np.tensordot(weyl([p], [q], d), (encoder @ state).reshape((d,) * 5), (1, site)), 0, site)
        decoded = decoder.final_state_vector(initial_state=damaged.ravel(), dtype=complex).reshape((d,) * 5)
        syndrome = code.syndrome(error)
        assert proportional(logical[syndrome].to_matrix() @ decoded[:, *syndrome], state)
        assert not any((physical[syndrome] * error).p + (physical[syndrome] * error).q)


def stim_confirms(code, stabilizers, xs=None, zs=None):
    program, unitary = mbqc.emit(code.encoder(), "stim"), code.encoding_circuit("stim")
    for circuit, inputs, outputs in (
        (program.circuit, program.inputs, program.outputs),
        (unitary, range(code.k), range(code.n)),
    ):
        simulator, size = stim.TableauSimulator(seed=1), circuit.num_qubits
        for k, qubit in enumerate(inputs):
            simulator.h(size + k)
            simulator.cx(size + k, qubit)
        simulator.do(circuit)
        checks = [(text, "I", 0) for text in stabilizers]
        checks += [
            (w, letter, k)
            for letter, ws in (("X", xs or code.logical_x), ("Z", zs or code.logical_z))
            for k, w in enumerate(ws)
        ]
        for operator, letter, k in checks:
            pauli = stim.PauliString(str(operator))
            spread = stim.PauliString({**dict(zip(outputs, pauli)), size + k: letter})
            assert simulator.peek_observable_expectation(spread) == pauli.sign


@pytest.mark.parametrize("seed", range(15))
def test_random_signed_codes_with_redundant_generators(seed):
    n = 2 + seed % 7
    tableau, k = random_stim(n, 10 * n, seed).to_tableau(), seed % n
    stabilizers = [tableau.z_output(q) for q in range(k, n)]
    stabilizers.insert(1, stabilizers[0] * stabilizers[-1])
    xs, zs = [tableau.x_output(q) for q in range(k)], [tableau.z_output(q) for q in range(k)]
    stim_confirms(mbqc.GraphCode.from_stabilizers(stabilizers), stabilizers)
    stim_confirms(mbqc.GraphCode.from_stabilizers(stabilizers, logical_x=xs, logical_z=zs), stabilizers, xs, zs)


@pytest.mark.parametrize("d", [3, 5])
@pytest.mark.parametrize("seed", range(5))
def test_random_qudit_codes_with_phases(d, seed):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(4, d, rng)
    generators = [
        mbqc.Weyl(matrix @ q, q, d, rng.integers(d)) for q in ([1, 0, *rng.integers(d, size=2)], [0, 1, 2, 1])
    ]
    code = mbqc.GraphCode.from_stabilizers([*generators, generators[0] ** 2 * generators[1]], d)
    encoder = code.encoder().to_matrix()
    assert all(np.allclose(generator.to_matrix() @ encoder, encoder) for generator in generators)
    assert np.allclose(code.logical_x[1].to_matrix() @ encoder, encoder @ weyl([0, 0], [0, 1], d))
    assert np.allclose(code.logical_z[0].to_matrix() @ encoder, encoder @ weyl([1, 0], [0, 0], d))


def css_strings(hx, hz):
    return [
        "".join(letter if entry else "I" for entry in row) for letter, rows in (("X", hx), ("Z", hz)) for row in rows
    ]


def test_the_bivariate_bicycle_code_and_a_large_surface_code():
    x, y = np.kron(np.roll(np.eye(12), 1, 1), np.eye(6)), np.kron(np.eye(12), np.roll(np.eye(6), 1, 1))
    a, b = x @ x @ x + y + y @ y, y @ y @ y + x + x @ x
    checks = np.hstack([a, b]), np.hstack([b.T, a.T])
    code = mbqc.GraphCode.from_stabilizers(checks)
    assert (code.n, code.k) == (144, 12)
    stim_confirms(code, css_strings(*checks))
    with pytest.raises(mbqc.LimitError, match="at least 2"):
        code.distance(limit=1000)
    surface = mbqc.GraphCode.surface(15)
    assert (surface.n, surface.k) == (225, 1)
    stim_confirms(surface, surface.stabilizers)


def test_ready_made_codes():
    codes = [
        mbqc.GraphCode.steane(),
        mbqc.GraphCode.shor(),
        *map(mbqc.GraphCode.surface, (2, 3, 4)),
        mbqc.GraphCode.five_qudit(11),
    ]
    assert [(c.n, c.k, c.distance()) for c in codes] == [
        (7, 1, 3),
        (9, 1, 3),
        (4, 1, 2),
        (9, 1, 3),
        (16, 1, 4),
        (5, 1, 3),
    ]
    assert mbqc.verify(mbqc.to_lattice(codes[0].encoder()), "stim", against=codes[0].encoder()).passed
    assert len(codes[0].graph.syndromes) == 6


def test_each_form_of_input_gives_the_same_code():
    texts, qubits = ["-XYZ", "+ZZI"], cirq.LineQubit.range(3)
    dense = [cirq.DensePauliString("XYZ", coefficient=-1), cirq.DensePauliString("ZZI")]
    forms = [
        texts,
        map(stim.PauliString, texts),
        PauliList(["-ZYX", "IZZ"]),
        [Pauli("-ZYX"), Pauli("IZZ")],
        SparsePauliOp(["ZYX", "IZZ"], [-1, 1]),
    ]
    for form in [*forms, dense, [pauli.on(*qubits) for pauli in dense]]:
        assert list(map(str, mbqc.GraphCode.from_stabilizers(form).stabilizers)) == texts
    assert list(map(str, mbqc.GraphCode.from_stabilizers([[1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 0]]).stabilizers)) == [
        "+XYZ",
        "+ZZI",
    ]


@pytest.mark.parametrize(
    ("stabilizers", "options", "message"),
    [
        (["XX", "ZZ", "ZI"], {}, r"0 \(\+XX\) and 2 \(\+ZI\) do not commute"),
        (["XX", "ZZ", "YY"], {}, r"0 \(\+XX\), 1 \(\+ZZ\), 2 \(\+YY\) contradict"),
        (["XX", "ZZZ"], {}, "3 letters"),
        (["iXX"], {}, "no Pauli string"),
        ([stim.PauliString("iXX")], {}, "sign"),
        ([], {}, "no stabilizer"),
        (FIVE, {"logical_x": ["XIIII"], "logical_z": ["ZZZZZ"]}, "does not commute"),
        (FIVE, {"logical_x": ["ZZZZZ"], "logical_z": ["ZZZZZ"]}, "Pair each"),
    ],
)
def test_errors(stabilizers, options, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.GraphCode.from_stabilizers(stabilizers, **options)
