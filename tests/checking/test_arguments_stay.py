"""No public function changes an argument, however deep its symbols lie."""

import copy
import inspect
import pickle
from pathlib import Path

import cirq
import networkx as nx
import numpy as np
import pytest
import stim
import sympy
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

import mbqc_compile as mbqc
from mbqc_compile.checking import audit


def qiskit_source():
    t, index = Parameter("t"), Parameter("i")
    inner = QuantumCircuit(2, name="inner")
    inner.rzz(2 * t, 0, 1)
    inner.append(PauliEvolutionGate(SparsePauliOp(["XY", "ZI"], [0.3, -0.7]), t), [0, 1])
    circuit = QuantumCircuit(3, 2, metadata={"placement": "rack 3", "permutation": [2, 0, 1]})
    circuit.h(0)
    circuit.append(inner.to_gate(), [1, 2])
    circuit.append(inner.to_gate().inverse(annotated=True), [0, 1])
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.append(PauliEvolutionGate(SparsePauliOp("XX"), t), [0, 1])
        with circuit.for_loop(range(2), index):
            circuit.append(PauliEvolutionGate(SparsePauliOp("ZX"), t + index), [1, 2])
            circuit.append(inner.to_gate(), [0, 2])
    circuit.measure(1, 1)
    return circuit


def cirq_source():
    (a, b, c), t = cirq.LineQubit.range(3), sympy.Symbol("t")
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.ZZ(a, b) ** t, cirq.H(b)), repetitions=2)
    outer = cirq.CircuitOperation(cirq.FrozenCircuit(inner, cirq.rx(2 * t)(c).with_tags("kept")))
    return cirq.Circuit(cirq.H(a), outer, cirq.measure(a, key="m"), inner.with_classical_controls("m"), tags=["mine"])


def stim_source():
    return stim.Circuit("H 0\nREPEAT 2 {\nREPEAT 2 {\nCX 0 1 1 2\n}\nM 2\nCX rec[-1] 0\nDETECTOR rec[-1]\n}")


def contents(value):
    """All that can be read of an argument, down through blocks, definitions and modifiers."""
    if isinstance(value, QuantumCircuit):
        items = [(contents(item.operation), item.qubits, item.clbits) for item in value.data]
        return items, str(value.global_phase), copy.deepcopy(value.metadata), value.layout, str(value.parameters)
    if hasattr(value, "params") and hasattr(value, "num_clbits"):
        own = getattr(value, "_definition", None) if value.name == "inner" else getattr(value, "base_op", None)
        return value.name, [contents(part) for part in (*value.params, own, getattr(value, "operator", None))]
    if isinstance(value, mbqc.Pattern | mbqc.Graph):
        return pickle.dumps(value._scheme)
    if isinstance(value, nx.Graph):
        return repr(nx.to_dict_of_dicts(value)), repr(value.nodes(data=True)), repr(value.graph)
    return str(value) if isinstance(value, ParameterExpression) else repr(value)


def bound(source):
    """With values for the symbols, and sharing nothing with the source."""
    if isinstance(source, QuantumCircuit):
        return transpile(
            source, basis_gates=["u", "cx", "if_else", "for_loop"], optimization_level=0
        ).assign_parameters([0.3])
    return cirq.resolve_parameters(source, {"t": 0.3}) if isinstance(source, cirq.Circuit) else source.copy()


class Calls:
    """Calls a public name, and checks its arguments afterwards, also where it refuses them."""

    def __init__(self):
        self.succeeded = set()

    def __call__(self, name, *arguments, function=None, **options):
        given = [*arguments, *options.values()]
        before = [contents(value) for value in given]
        try:
            result = (function or getattr(mbqc, name))(*arguments, **options)
            self.succeeded.add(name)
        except mbqc.MBQCError:
            result = None
        assert [contents(value) for value in given] == before, name
        return result


def on_circuits(call, source, numeric):
    line = nx.path_graph(4)
    pattern = call("compile", source)
    call("to_lattice", source)
    call("embed", source, nx.grid_2d_graph(3, 3))
    result = call("optimize", source, rotations=True, permute=True, device=line)
    call("output_permutation", result)
    assert call("verify", source, None).passed and call("verify", result, None, against=source, inputs="zero").passed
    for circuit in (source, numeric):
        call("run", circuit, shots=4, seed=1)
    call("compare", source, "stim", shots=32, seed=1)
    if isinstance(source, QuantumCircuit):
        for name in ("ReduceCliffords", "ReduceCircuit", "ToPattern"):
            call(name, source, function=getattr(mbqc, name)())
        call(
            "transpile", source, function=transpile, init_method="mbqc", basis_gates=["u", "cx", "if_else", "for_loop"]
        )
    if isinstance(source, cirq.Circuit):
        for name in ("reduce_cliffords", "reduce_circuit", "to_pattern"):
            call(name, source, context=cirq.TransformerContext(deep=True))
    return pattern


def on_patterns(call, pattern):
    for name in ("reduce", "find_flow", "to_pyzx", "to_graphix", "reduction_steps"):
        call(name, pattern)
    for target in ("qiskit", "cirq"):
        call("emit", pattern, target)
        call("extract", pattern, target)
    call("verify", pattern, None, against=pattern)


def on_the_rest(call):
    pattern, matrix = mbqc.compile(stim.Circuit("H 0\nCX 0 1")), np.array([[0, 1], [1, 0]])
    on_patterns(call, pattern)
    call("from_pyzx", mbqc.to_pyzx(pattern))
    call("from_graphix", mbqc.to_graphix(pattern))
    call("draw", pattern)
    call("check_cluster", pattern, "stim", 8)
    call("embed", pattern, nx.grid_2d_graph(4, 4))
    call("persistency", mbqc.Graph(matrix))
    call("lattice_for_graph_state", mbqc.Graph(matrix))
    call("measured_lattice", 1, 3, {(0, 1): "Y"})
    call("to_x_measurements", mbqc.Graph(matrix), {0: mbqc.MeasurementGraph.z()})
    call("fourier", matrix, 2)
    call("shear", matrix, 2)
    call("json_resolver", "mbqc_compile.SumGate")
    call("limits", qubits=100)
    mbqc.run(pattern, "stim", 4, job_file="job.json")
    call("fetch", Path("job.json"))
    Path("bell.stim").write_text("H 0\nCX 0 1")
    call("load", Path("bell.stim"))


def test_every_public_function_leaves_its_arguments_as_they_were(monkeypatch):
    monkeypatch.setattr(audit, "_SHOTS", 2)  # Cirq samples a dynamic circuit slowly
    pytest.importorskip("graphix"), pytest.importorskip("pyzx")
    call = Calls()
    for make in (qiskit_source, cirq_source, stim_source):
        source = make()
        on_patterns(call, on_circuits(call, source, bound(make())))
        assert str(mbqc.compile(source).bases) == str(mbqc.compile(make()).bases)
    on_the_rest(call)
    functions = {name for name in mbqc.__all__ if inspect.isfunction(getattr(mbqc, name))}
    assert functions | {"ReduceCliffords", "ReduceCircuit", "ToPattern"} <= call.succeeded
