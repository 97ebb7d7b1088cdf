"""The command that compiles every kernel in advance, by running small inputs that reach them all."""

from __future__ import annotations

from typing import TYPE_CHECKING

import mbqc_compile as mbqc
from mbqc_compile.cli.app import app
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.progress import report

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def _clifford(qubits: int) -> QuantumCircuit:
    from qiskit.quantum_info import random_clifford

    return random_clifford(qubits, seed=0).to_circuit()


def _toffolis() -> QuantumCircuit:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(5)
    for q in range(3):
        circuit.ccx(q, q + 1, q + 2)
    return circuit


def _dynamic() -> QuantumCircuit:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(5, 1).compose(_toffolis())
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.t(1)
    circuit.reset(0)
    circuit.cx(1, 0)
    return circuit


def _patterns() -> None:
    import cirq
    import stim

    a, b = cirq.LineQid.range(2, dimension=3)
    qutrits = cirq.Circuit(mbqc.FourierGate(3).on(a), mbqc.SumGate(3).on(a, b))
    for source in (_clifford(4), _toffolis(), _dynamic(), stim.Circuit("H 0\nCX 0 1\n" * 200), qutrits):
        patterns = [mbqc.compile(source, objective) for objective in ("vertices", "edges", "width", "non_pauli")]
        lattice = mbqc.to_lattice(source)
        for pattern in (*patterns, lattice, mbqc.reduce(lattice)):
            _ = pattern.stats, pattern.dependencies
            mbqc.emit(pattern, "cirq", reuse=True)


def _circuits() -> None:
    from qiskit.transpiler import CouplingMap

    for source in (_clifford(5), _toffolis()):
        mbqc.optimize(source, rotations=True, effort=0)
        mbqc.optimize(source, rotations=True, cost="t")
        mbqc.optimize(source, cost="depth")
        for cost in ("count", "error"):
            mbqc.optimize(source, rotations=True, cost=cost, device=CouplingMap.from_line(5))
        mbqc.extract(mbqc.compile(source))
        mbqc.extract(source, "pauli_products")
    mbqc.GraphCode.steane().state_circuit()
    mbqc.embed(_clifford(3), CouplingMap.from_grid(6, 6))


def _workbench() -> None:
    for pattern in (mbqc.compile(_toffolis()), mbqc.compile(_clifford(3), "width")):
        mbqc.find_flow(pattern)
        pattern.simulate(seed=0)


def _large_patterns() -> None:
    """Many rotations or many live qubits have kernels of their own."""
    from qiskit import QuantumCircuit

    chain = QuantumCircuit(1)
    for _ in range(300):
        chain.t(0)
        chain.h(0)
    pattern = mbqc.compile(chain)
    _ = pattern.stats, pattern.byproducts
    mbqc.compile(_toffolis().power(3)).simulate(seed=0)


@app.command()
def warmup() -> None:
    """Compile all kernels now, so that no later run pauses for them."""
    from mbqc_compile.kernels.compiling import IS_INTERPRETED, has_cache

    if IS_INTERPRETED:
        raise MBQCError("NUMBA_DISABLE_JIT is set, so kernels run as plain Python. Unset it to compile them.")
    if not has_cache():
        raise MBQCError("There is no writable folder for compiled kernels. Set NUMBA_CACHE_DIR to one.")
    steps = (_patterns, _circuits, _workbench, _large_patterns)
    for done, step in enumerate(steps):
        report(done, len(steps), "Compiling kernels")
        step()
    print("All kernels are compiled.")
