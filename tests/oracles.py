"""Random circuits, and references that share no code with the product."""

import itertools

import cirq
import numpy as np
import stim
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

ONE_QUBIT = ["h", "s", "sdg", "x", "y", "z", "sx", "sxdg"]
TWO_QUBIT = ["cx", "cz", "cy", "swap", "iswap", "ecr"]
STIM_GATES = [name for name, data in stim.gate_data().items() if data.is_unitary and not data.takes_pauli_targets]


def random_qiskit(n, length, seed, rotations=()):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n)
    for _ in range(length):
        name = rng.choice([*ONE_QUBIT, *TWO_QUBIT * (n > 1), *rotations * 3])
        angles = [rng.uniform(-4, 4)] if name in ("rx", "ry", "rz", "rzz") else []
        arity = 2 if name in (*TWO_QUBIT, "rzz") else 1
        if arity <= n:
            getattr(circuit, name)(*angles, *rng.choice(n, arity, replace=False).tolist())
    return circuit


def random_stim(n, length, seed):
    rng, lines = np.random.default_rng(seed), [f"I {n - 1}"]
    for name in rng.choice(STIM_GATES, length):
        arity = 1 + stim.gate_data(name).is_two_qubit_gate
        if arity <= n:
            lines.append(f"{name} {' '.join(map(str, rng.choice(n, arity, replace=False)))}")
    return stim.Circuit("\n".join(lines))


def unitary(circuit):
    """With the first qubit most significant."""
    return Operator(circuit).reverse_qargs().data


def proportional(left, right):
    """Whether two arrays are equal up to a global phase."""
    overlap = np.vdot(left, right)
    return abs(overlap) > 1e-9 and np.allclose(left * overlap / abs(overlap), right, atol=1e-7)


def acts_as(program, tableau, seeds=range(3), circuit=None):
    """Whether a Stim program does what the tableau does, signs included, on halves of Bell pairs."""
    circuit, n = program.circuit if circuit is None else circuit, len(tableau)
    references = range(circuit.num_qubits, circuit.num_qubits + n)
    for seed in seeds:
        simulator = stim.TableauSimulator(seed=seed)
        for reference, qubit in zip(references, program.inputs):
            simulator.h(reference)
            simulator.cx(reference, qubit)
        simulator.do(circuit)
        simulator.do_tableau(tableau.inverse(), list(program.outputs))
        for reference, qubit in zip(references, program.outputs):
            simulator.cx(reference, qubit)
            if (simulator.peek_x(reference), simulator.peek_z(qubit)) != (1, 1):
                return False
    return True


def stim_counts(circuit, shots=2000):
    rows, counts = np.unique(circuit.compile_sampler(seed=1).sample(shots), axis=0, return_counts=True)
    return {"".join(str(int(bit)) for bit in row): int(count) for row, count in zip(rows, counts)}


def same_distribution(left, right):
    """A two-sample chi-squared test that a right result fails about once in a million."""
    from scipy.stats import chi2_contingency

    table = np.array([[counts.get(key, 0) for key in {*left, *right}] for counts in (left, right)], float)
    rare = table.sum(axis=0) * table.sum(axis=1).min() / table.sum() < 5
    table = np.column_stack([table[:, ~rare], table[:, rare].sum(axis=1)])
    table = table[:, table.sum(axis=0) > 0]
    return table.shape[1] < 2 or chi2_contingency(table).pvalue > 1e-6


def omega(d):
    return np.exp(2j * np.pi / d)


def tau(matrix, q, d):
    value = int(np.array(q) @ np.array(matrix) @ np.array(q))
    return 1j ** (value % 4) if d == 2 else omega(d) ** (value * (d + 1) // 2 % d)


def weyl(p, q, d):
    result = np.eye(1)
    for a, b in zip(p, q):
        result = np.kron(result, np.diag(omega(d) ** (a * np.arange(d))) @ np.roll(np.eye(d), b, axis=0))
    return result


def dft(d):
    return omega(d) ** np.outer(range(d), range(d)) / np.sqrt(d)


def basis_vectors(name, d):
    """Column k is the vector of outcome k."""
    if name == "Z":
        return np.eye(d)
    weight = 0 if name == "X" else int(name[1:] or 1)
    return np.diag([tau([[weight]], [q], d) for q in range(d)]) @ dft(d)


def graph_map(matrix, d, inputs, outputs, vectors=None):
    """Project each other vertex on its vector (|+> by default), scaled so that a basic graph is an isometry."""
    size, matrix = len(matrix), np.array(matrix)
    q = np.array(list(itertools.product(range(d), repeat=size)))
    values = np.einsum("ki,ij,kj->k", q, matrix, q)
    amplitudes = 1j ** (values % 4) if d == 2 else omega(d) ** (values * (d + 1) // 2 % d)
    for v in set(range(size)) - set(outputs):
        amplitudes = amplitudes * np.sqrt(d) * (vectors or {}).get(v, dft(d)[:, 0]).conj()[q[:, v]]
    rest = [v for v in range(size) if v not in (*inputs, *outputs)]
    tensor = amplitudes.reshape((d,) * size).transpose([*outputs, *inputs, *rest])
    return tensor.reshape(d ** len(outputs), d ** len(inputs), -1).sum(axis=2) / np.sqrt(d) ** (size - len(inputs))


def is_isometry(matrix):
    return np.allclose(matrix.conj().T @ matrix, np.eye(matrix.shape[1]))


def random_matrix(size, d, rng):
    upper = np.triu(rng.integers(d, size=(size, size)), 1)
    return upper + upper.T + np.diag(rng.integers(4 if d == 2 else d, size=size) * rng.integers(2, size=size))


def random_state(size, seed):
    rng = np.random.default_rng(seed)
    state = rng.normal(size=size) + 1j * rng.normal(size=size)
    return state / np.linalg.norm(state)


def _holds(tensor, axes, expected):
    """Whether these axes are in the expected pure state, whatever the others are in."""
    front = np.moveaxis(tensor, axes, range(len(axes))).reshape(expected.size, -1)
    return np.isclose(np.linalg.norm(expected.ravel().conj() @ front), 1)


def cirq_acts_as(circuit, inputs, outputs, matrix, seeds=range(3)):
    """Whether a dynamic Cirq circuit applies the matrix to inputs that are entangled with a reference."""
    d = outputs[0].dimension
    reference = cirq.NamedQid("reference", d)
    order = [*inputs, reference, *sorted({*circuit.all_qubits(), *outputs} - set(inputs))]
    for seed in seeds:
        state = random_state(d ** (len(inputs) + 1), seed)
        start = np.kron(state, np.eye(1, d ** (len(order) - len(inputs) - 1))[0])
        simulator = cirq.Simulator(seed=seed, dtype=np.complex128)
        final = simulator.simulate(circuit, qubit_order=order, initial_state=start).final_state_vector
        axes = [order.index(qudit) for qudit in (*outputs, reference)]
        if not _holds(final.reshape((d,) * len(order)), axes, matrix @ state.reshape(-1, d)):
            return False
    return True


def aer_acts_as(circuit, inputs, outputs, matrix, seeds=range(3)):
    """The same for a dynamic Qiskit circuit."""
    n = circuit.num_qubits
    for seed in seeds:
        state = random_state(2 ** (len(inputs) + 1), seed)
        whole = QuantumCircuit(QuantumRegister(n + 1), *circuit.cregs)
        whole.initialize(state, [*inputs, n][::-1])
        whole.compose(circuit, range(n), inplace=True)
        whole.save_statevector()
        final = AerSimulator(method="statevector").run(whole, shots=1, seed_simulator=seed).result().get_statevector()
        if not _holds(np.asarray(final).reshape((2,) * (n + 1)).T, [*outputs, n], matrix @ state.reshape(-1, 2)):
            return False
    return True


def aer_counts(circuit, shots=2000):
    simulator = AerSimulator(seed_simulator=1)
    if circuit.num_qubits <= 20:  # transpile refuses the wide ones, whose gates Aer has anyway
        circuit = transpile(circuit, simulator, optimization_level=0)
    return dict(simulator.run(circuit, shots=shots).result().get_counts())
