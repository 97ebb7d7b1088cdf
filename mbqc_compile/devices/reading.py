"""Read a device's graph and calibration from whichever object describes it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from math import inf
from typing import TYPE_CHECKING, Any, TypeAlias

from mbqc_compile.model.chip import DEAD, Chip, Operation, Pair, Qubit
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import is_instance

if TYPE_CHECKING:
    import cirq
    import networkx as nx
    from qiskit.providers import BackendV2
    from qiskit.transpiler import CouplingMap, Target

DeviceLike: TypeAlias = "str | BackendV2 | Target | CouplingMap | cirq.Device | nx.Graph"

# A larger target that couples every pair is a simulator's.
_MOST_FULLY_COUPLED = 500
DEVICE_USAGE = (
    "Give a device's name, such as 'ibm:fake_torino', a Qiskit BackendV2, Target or CouplingMap, a cirq.Device or a "
    "networkx graph."
)


def is_description(device: object) -> bool:
    """Whether it describes a device and cannot run a circuit."""
    kinds = (
        ("qiskit.transpiler", "Target"),
        ("qiskit.transpiler", "CouplingMap"),
        ("cirq", "Device"),
        ("networkx", "Graph"),
    )
    return isinstance(device, Chip) or any(is_instance(device, *kind) for kind in kinds)


def read_device(device: Any) -> Chip:
    """A device object's qubits, couplers and errors. A networkx graph may give an "error" on nodes and on edges."""
    if isinstance(device, Chip):
        return device
    if is_instance(device, "qiskit.providers", "BackendV2"):
        return _from_backend(device)
    if is_instance(device, "qiskit.transpiler", "Target"):
        return _from_target(device, getattr(device, "description", None) or "the target")
    if is_instance(device, "qiskit.transpiler", "CouplingMap"):
        return _from_coupling_map(device)
    if is_instance(device, "cirq", "Device"):
        return read_cirq_device(device)
    if is_instance(device, "networkx", "Graph"):
        return _from_graph(device)
    raise MBQCError(f"A {type(device).__name__} is no device. {DEVICE_USAGE}")


def _bare(name: str, nodes: Iterable[Any], edges: Iterable[Iterable[Any]]) -> Chip:
    labels = list(nodes)
    with suppress(TypeError):
        labels = sorted(labels)
    if not labels:
        raise MBQCError(f"There are no qubits in {name}. {DEVICE_USAGE}")
    index = {label: q for q, label in enumerate(labels)}
    pairs = sorted({_pair(index[a], index[b]) for a, b in edges if a != b})
    places = [_position(label) for label in labels]
    positions = tuple(place for place in places if place) if all(places) else None
    return Chip(name, tuple(labels), (Qubit(),) * len(labels), dict.fromkeys(pairs, Operation()), positions=positions)


def _pair(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


def _position(label: Any) -> tuple[float, float] | None:
    place = (label.row, label.col) if hasattr(label, "row") else label
    is_site = isinstance(place, tuple) and len(place) == 2 and all(isinstance(x, int | float) for x in place)
    return place if is_site else None


def _from_coupling_map(coupling: Any) -> Chip:
    return _bare("the coupling map", range(coupling.size()), coupling.get_edges())


def _from_graph(graph: Any) -> Chip:
    def stated(attributes: Mapping[str, Any], part: Hashable) -> Operation:
        error = attributes.get("error", 0.0)
        if not isinstance(error, int | float) or not 0 <= error <= 1:
            raise MBQCError(f"The error of {part!r} in the graph is {error!r}. Give a probability from 0 to 1.")
        return Operation(float(error))

    chip = _bare(graph.name or "the graph", graph.nodes, graph.edges())
    index = {label: q for q, label in enumerate(chip.labels)}
    readouts = (stated(graph.nodes[label], label) for label in chip.labels)
    couplers = {_pair(index[a], index[b]): stated(data, (a, b)) for a, b, data in graph.edges(data=True) if a != b}
    qubits = tuple(Qubit(measure=readout, mid_measure=readout) for readout in readouts)
    return replace(chip, qubits=qubits, all_couplers=dict(sorted(couplers.items())))


def _from_backend(backend: Any) -> Chip:
    chip = _from_target(backend.target, backend.name)
    coordinates = getattr(backend.configuration(), "coords", None) if hasattr(backend, "configuration") else None
    if coordinates and len(coordinates) == chip.size:
        return replace(chip, positions=tuple((row, column) for column, row in coordinates))
    return chip


def pauli_error_of(properties: Any, gate_width: int) -> Operation:
    """Qiskit's properties of a gate on that many qubits or, for a width of 0, of a measurement or reset.

    Qiskit reports a gate's average infidelity. Its Pauli error is (D + 1) / D times that, in dimension D.
    """
    error, seconds = (getattr(properties, key, None) or 0.0 for key in ("error", "duration"))
    return Operation(min(error * (1 + 0.5**gate_width if gate_width else 1), 1.0), seconds)


def _from_target(target: Any, name: str) -> Chip:
    from qiskit.circuit import Gate

    size = target.num_qubits or 0
    if not size:
        raise MBQCError(f"There is no number of qubits in {name}. {DEVICE_USAGE}")

    def on_qubit(q: int, names: tuple[str, ...], gate_width: int = 0) -> Operation:
        found = (target[key][q,] for key in names if key in target and (q,) in target[key])
        return pauli_error_of(next(found, None), gate_width)

    couplers: dict[Pair, Operation] = {}
    for key in target.operation_names:
        operation = target.operation_from_name(key)
        if isinstance(operation, Gate) and operation.num_qubits == 2:
            for qubits, properties in target[key].items():
                if not qubits and size > _MOST_FULLY_COUPLED:
                    raise MBQCError(f"There is no coupling graph in {name}, which has {size:,} qubits. {DEVICE_USAGE}")
                gate = pauli_error_of(properties, 2)
                for pair in [_pair(*qubits)] if qubits else combinations(range(size), 2):
                    couplers[pair] = min(gate, couplers.get(pair, gate))
    lifetimes = target.qubit_properties or [None] * size
    qubits = tuple(
        Qubit(
            on_qubit(q, ("sx", "rx", "r", "u2", "u", "u3", "x", "h"), 1),
            on_qubit(q, ("measure",)),
            quick if (quick := on_qubit(q, ("measure_2", "measure"))).error < DEAD else on_qubit(q, ("measure",)),
            on_qubit(q, ("reset",)),
            *(getattr(lifetimes[q], key, None) or inf for key in ("t1", "t2")),
        )
        for q in range(size)
    )
    return Chip(
        name, tuple(range(size)), qubits, dict(sorted(couplers.items())), "if_else" in target, "reset" in target
    )


def read_cirq_device(device: Any, calibration: Any = None, name: str | None = None) -> Chip:
    """A `cirq.Device`, with the errors of a `cirq_google.Calibration` if one is given."""
    import cirq

    metadata = device.metadata
    if metadata is None:
        raise MBQCError(f"The {type(device).__name__} has no metadata, so its couplers are unknown. {DEVICE_USAGE}")
    chip = _bare(name or f"the {type(device).__name__}", metadata.qubit_set, metadata.nx_graph.edges())
    gateset, durations = getattr(metadata, "gateset", None), getattr(metadata, "gate_durations", None) or {}

    def seconds(*gates: Any) -> float:
        found = (time for gate in gates for family, time in durations.items() if gate in family)
        return next(found, cirq.Duration()).total_nanos() * 1e-9

    def metric(*endings: str) -> dict[frozenset[Any], float]:
        keys = (key for ending in endings for key in calibration or () if key.endswith(ending))
        key = next(keys, None)
        return {frozenset(targets): values[0] for targets, values in calibration[key].items()} if key else {}

    pulse, reading = seconds(cirq.X**0.5), seconds(cirq.MeasurementGate(1, "m"))
    resetting, entangling = seconds(cirq.ResetChannel()), seconds(cirq.CZ, cirq.SQRT_ISWAP_INV)
    gate, zero, one, t1 = map(metric, ("rb_pauli_error_per_gate", "p00_error", "p11_error", "idle_t1_micros"))
    cycle = metric(*(f"{kind}_gate_xeb_pauli_error_per_cycle" for kind in ("cz", "parallel_sqrt_iswap", "sqrt_iswap")))
    # Without a native CZ, one is made of two square roots of iSWAP.
    uses = 1 if gateset is None or cirq.CZ in gateset else 2
    qubits = []
    for key in (frozenset([label]) for label in chip.labels):
        measure = Operation((zero.get(key, 0.0) + one.get(key, 0.0)) / 2, reading)
        # Google reports no T2, so it is taken to be as long as T1.
        lifetime = t1.get(key, inf) * 1e-6
        qubits.append(
            Qubit(Operation(gate.get(key, 0.0), pulse), measure, measure, Operation(0.0, resetting), lifetime, lifetime)
        )
    couplers = {
        pair: Operation(uses * cycle.get(frozenset(chip.labels[q] for q in pair), 0.0), uses * entangling)
        for pair in chip.all_couplers
    }
    can_reset = gateset is None or cirq.ResetChannel() in gateset
    return replace(chip, qubits=tuple(qubits), all_couplers=couplers, feedforward=gateset is None, reset=can_reset)
