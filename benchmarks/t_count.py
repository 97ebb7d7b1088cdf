"""The number of T rotations, and what lowering it costs."""

from collections import Counter
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_most, benchmark, corpus, geometric_mean, seconds, timed
from benchmarks.peers import pyzx_graph
from benchmarks.workloads import circuit_in, large_file

# Kissinger and van de Wetering, arXiv:1903.10477, table 1: PyZX followed by TODD, without ancillas.
TODD = {
    "adder_8": 167,
    "barenco_tof_5": 40,
    "csum_mux_9": 72,
    "gf2^8_mult": 214,
    "hwb6": 72,
    "mod5_4": 7,
    "mod_red_21": 73,
    "qcla_com_7": 91,
    "rc_adder_6": 47,
    "tof_3": 15,
    "tof_10": 71,
    "vbe_adder_3": 24,
}
CHECKER_SECONDS = 5


def path_of(name: str) -> Path:
    return corpus() / "feynman" / f"{name}.qasm"


def t_gates(circuit: QuantumCircuit) -> int:
    """The T gates, and the phase gates by other odd multiples of π/4."""
    phases = [item.params[0] for item in circuit.data if item.name in ("rz", "p", "u1")]
    named = sum(item.name in ("t", "tdg") for item in circuit.data)
    return named + sum(round(4 * angle / np.pi) % 2 for angle in phases)


def agrees_on_a_random_state(source: QuantumCircuit, result: QuantumCircuit, precision: str = "single") -> bool:
    """Whether one circuit undoes the other on a random product state, global phase included."""
    from qiskit_aer import AerSimulator

    state = QuantumCircuit(source.num_qubits)
    for qubit, angles in enumerate(np.random.default_rng(0).uniform(0.5, 2.5, (source.num_qubits, 3))):
        state.u(*angles, qubit)
    circuit = state.compose(result).compose(source.inverse()).compose(state.inverse())
    circuit.save_amplitudes([0])
    simulator = AerSimulator(method="statevector", precision=precision)
    amplitudes = simulator.run(transpile(circuit, simulator, optimization_level=0)).result().data()["amplitudes"]
    return bool(abs(amplitudes[0] - 1) < 1e-3)


def checked_by(source: QuantumCircuit, result: QuantumCircuit) -> str:
    """Who finds the circuits equal. Raises if they differ."""
    from mqt import qcec

    only_diagrams = {"run_zx_checker": False, "run_simulation_checker": False}
    verdict = qcec.verify(source, result, timeout=CHECKER_SECONDS, **only_diagrams).equivalence.name
    if verdict.startswith("equivalent"):
        return "QCEC"
    if verdict == "no_information" and agrees_on_a_random_state(source, result):
        return "Aer"
    raise AssertionError(f"A result with fewer T gates differs from its source: {verdict}.")


def peers_on(path: Path) -> dict[str, tuple[int, float]]:
    import pyzx
    import tzap

    graph = pyzx_graph(circuit_in(path))
    pyzx_time = timed(pyzx.full_reduce, graph)[1]
    optimised, tzap_time = timed(tzap.optimize_qasm, path.read_text(), decompose_ccx=True)
    written = qasm2.loads(optimised.qasm, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return {"tzap": (t_gates(written), tzap_time), "PyZX": (pyzx.tcount(graph), pyzx_time)}


@benchmark(
    "T count",
    Question.FAULT_TOLERANCE,
    "Arithmetic has {Ours; Circuit=Geometric mean, and total time} of TODD's published T count. With PyZX it is "
    "{PyZX; Circuit=Geometric mean, and total time}",
)
def t_count() -> Rows:
    """T gates after `optimize(circuit, rotations=True, cost="t")`, tzap's default and PyZX's `full_reduce`, with the
    time of one call. Ours includes the search for few two-qubit gates. TODD is the published figure for PyZX with
    TODD and no ancillas (arXiv:1903.10477, table 1). Each result is proved equal to its source by MQT QCEC's decision
    diagrams or, where that takes over five seconds, compared with it by Aer on a random product state.
    """
    mbqc.optimize(circuit_in(path_of("hwb6")), rotations=True, cost="t")
    peers_on(path_of("tof_3"))
    times, ratios = Counter[str](), {"Ours": [], "tzap": [], "PyZX": []}
    for name, published in TODD.items():
        source = circuit_in(path_of(name))
        result, time = timed(mbqc.optimize, source, rotations=True, cost="t")
        found, cells = {"Ours": (t_gates(result), time), **peers_on(path_of(name))}, {}
        for tool, (count, time) in found.items():
            times[tool] += time
            ratios[tool].append(count / published)
            cells |= {tool: count, f"{tool}, time": seconds(time)}
        target = at_most(found["Ours"][0], published)
        yield {"Circuit": name, "TODD": published, **cells, "Checked by": checked_by(source, result), "Target": target}
    for tool, values in ratios.items():
        cells |= {tool: f"{geometric_mean(values):.3f}", f"{tool}, time": seconds(times[tool])}
    targets = f"{at_most(geometric_mean(ratios['Ours']), 0.999)}; time {at_most(times['Ours'] / times['PyZX'], 1)}"
    yield {"Circuit": "Geometric mean, and total time", "TODD": 1, **cells, "Checked by": "", "Target": targets}


@benchmark("T count in windows", Question.FAULT_TOLERANCE)
def t_count_in_windows() -> Rows:
    """The same call on a circuit that is too long to search whole, and Aer's check on a random product state."""
    source = circuit_in(large_file("hwb10"))
    merged = t_gates(mbqc.optimize(source, rotations=True))
    result, time = timed(mbqc.optimize, source, rotations=True, cost="t")
    if not agrees_on_a_random_state(source, result, "double"):
        raise AssertionError("The result with fewer T gates differs from its source.")
    yield {
        "Circuit": "`hwb10`",
        "Merging alone": merged,
        "Ours": t_gates(result),
        "Time": seconds(time),
        "Checked by": "Aer",
        "Target": at_most(t_gates(result), merged),
    }


@benchmark("What fewer T gates cost", Question.FAULT_TOLERANCE)
def t_count_trade() -> Rows:
    """Each cell goes from merging alone to the fewest rotations: from `compile`'s "vertices" to its "non_pauli", and
    from `optimize`'s cost "count" to "t". Circuits that keep their T count are left out, as nothing in them changes.
    """
    for name in TODD:
        source = circuit_in(path_of(name))
        before, after = (mbqc.compile(source, objective).stats for objective in ("vertices", "non_pauli"))
        if after.non_pauli < before.non_pauli:
            circuits = [mbqc.optimize(source, rotations=True, cost=cost) for cost in ("count", "t")]
            yield {
                "Circuit": name,
                "Non-Pauli measurements": f"{before.non_pauli} → {after.non_pauli}",
                "Edges": f"{before.edges} → {after.edges}",
                "Rounds": f"{before.rounds} → {after.rounds}",
                "Two-qubit gates": " → ".join(str(circuit.num_nonlocal_gates()) for circuit in circuits),
            }
