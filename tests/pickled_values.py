"""One used value of each public class, and what a user sees of it.

Each release adds its fixture with `python tests/pickled_values.py tests/fixtures/pickles-VERSION.zip`.
"""

import json
import pickle
import sys
import zipfile

import cirq
import networkx as nx
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, TransformationPass

import mbqc_compile as mbqc

MEMBERS = {
    "Graph": "d vertices edges inputs outputs measuring is_basic",
    "Pattern": "graph inputs outputs bases output_gates shape rounds stats parameters byproducts dependencies",
    "Byproducts": "vertices x z",
    "Flow": "kind name layers correction_sets",
    "Program": "circuit inputs outputs",
    "Result": "counts samples detectors observables backend shots qubits corrections reuse form predicted_error",
    "Verification": "verdict passed distance fidelity interval method reason form shots",
    "ClusterReport": "qubits worst settings",
    "Comparison": "passed better",
    "GraphCode": "n k stabilizers graph",
    "AdmissibleGraph": "graph",
    "MeasurementGraph": "matrix d",
}


def seen(value):
    """The public side of a value, as JSON. Looking also fills its caches."""
    if isinstance(value, TransformationPass):
        circuit = QuantumCircuit(2)
        circuit.h(0)
        circuit.cx([0, 0, 0], 1)
        result = value(circuit)
        return "measure" in result.count_ops() or Operator.from_circuit(result).equiv(Operator(circuit))
    if type(value).__name__ in MEMBERS:
        return {name: seen(getattr(value, name)) for name in MEMBERS[type(value).__name__].split()}
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if hasattr(value, "items"):
        return {repr(key): seen(entry) for key, entry in value.items()}
    if type(value).__name__ == "Stats":
        return [value.vertices, value.edges, value.live_qubits, value.rounds, value.non_pauli]
    if isinstance(value, list | tuple):
        return [seen(entry) for entry in value]
    return value.tolist() if isinstance(value, np.ndarray) else str(value)


def values():
    turning, chain, bell = QuantumCircuit(2, 1), QuantumCircuit(1), stim.Circuit("H 0\nCX 0 1")
    turning.h(0)
    turning.rzz(Parameter("θ"), 0, 1)
    turning.measure(0, 0)
    with turning.if_test((0, 1)):
        turning.t(1)
    # With so many rotations a pattern keeps its corrections in another form.
    for _ in range(260):
        chain.t(0)
        chain.h(0)
    a, b = cirq.LineQid.range(2, dimension=3)
    star = mbqc.Graph.from_edges([(0, 1), (1, 2), (1, 3)], d=3, inputs=[0], outputs=[1, 2, 3])
    wire = mbqc.Graph.from_edges([("in", "a"), ("a", "out")], inputs=["in"], outputs=["out"])
    lattice, by_hand = mbqc.to_lattice(bell), mbqc.Pattern(wire, {"a": mbqc.PlaneBasis("XY", 0.3)})
    checked = stim.Circuit("R 0 1\nH 0\nCX 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    patterns = {
        "lattice": lattice,
        "reduced": mbqc.reduce(lattice),
        "adaptive": mbqc.compile(turning, "width"),
        "long": mbqc.compile(chain),
        "by hand": by_hand,
        "qutrits": mbqc.compile(cirq.Circuit(mbqc.FourierGate(3).on(a), mbqc.SumGate(3).on(a, b))),
        "placed": mbqc.embed(bell, nx.grid_2d_graph(4, 4)),
    }
    for pattern in patterns.values():
        mbqc.emit(pattern, "cirq", reuse=True)
    with pytest.raises(mbqc.NotBasicError) as not_basic:
        mbqc.Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1]).check_basic()
    return {
        **{f"pattern {name}": pattern for name, pattern in patterns.items()},
        "graph": lattice.graph,
        "byproducts": lattice.byproducts,
        "dependencies": by_hand.dependencies,
        "flow": mbqc.find_flow(by_hand),
        "weyl": lattice.byproducts([1] * len(lattice.byproducts.vertices)),
        "measurement graph": mbqc.MeasurementGraph.y(),
        "steps": list(mbqc.reduction_steps(lattice))[:2],
        "persistency": mbqc.persistency(mbqc.Graph(nx.path_graph(3))),
        "code": mbqc.GraphCode.from_stabilizers(["XZZXI", "IXZZX", "XIXZZ", "-ZXIXZ"]),
        "admissible graph": mbqc.AdmissibleGraph.complete(star),
        "gates": [mbqc.FourierGate(3), mbqc.PhaseGate(3), mbqc.MultiplierGate(3, 2), mbqc.CZGate(3), mbqc.SumGate(3)],
        "program": mbqc.emit(mbqc.compile(checked), "stim"),
        "result": mbqc.run(checked, "stim", shots=8, seed=0),
        "proof": mbqc.verify(lattice, backend=None, against=bell),
        "refutation": mbqc.verify(lattice, backend=None, against=stim.Circuit("CX 0 1")),
        "estimate": mbqc.verify(bell, backend="stim", shots=16, seed=0),
        "cluster report": mbqc.check_cluster(lattice, "stim", shots=8, seed=0),
        "comparison": mbqc.compare(bell, "stim", shots=16, seed=0),
        "passes": [mbqc.ReduceCliffords(), mbqc.ReduceCircuit(device=CouplingMap.from_line(2)), mbqc.ToPattern()],
        "basis": by_hand.bases["a"],
        "stats": lattice.stats,
        "errors": [mbqc.MBQCError("a"), mbqc.LimitError("b"), not_basic.value],
    }


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1], "x", zipfile.ZIP_DEFLATED) as fixture:
        for name, value in values().items():
            fixture.writestr(f"{name}.json", json.dumps(seen(value)))
            fixture.writestr(f"{name}.pickle", pickle.dumps(value))
