"""Several patterns with one map, of which any may suit a device best."""

from __future__ import annotations

from mbqc_compile.layout.few_edges import with_fewer_edges
from mbqc_compile.layout.subdivision import with_stars_as_chains, without_last_steps
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.form import without_z_sites
from mbqc_compile.synthesis.resynthesis import smaller_circuit

# Beyond this, a reduced graph is too dense for any device, and a search for fewer edges too slow.
_MOST_VERTICES_TO_SEARCH = 400


def operations(scheme: Scheme) -> int:
    """The two-qubit gates and the measurements."""
    return len(scheme.network.edges) + scheme.size


def candidates(circuit: Circuit) -> list[Scheme]:
    """The circuit's wires, its reduced graph, and sparser graphs near those; the fewest operations first."""
    circuits, schemes = [circuit], []
    if circuit.wires + circuit.records + len(circuit.rotations) <= _MOST_VERTICES_TO_SEARCH:
        schemes.append(reduced := reduced_scheme(circuit, DEFAULT_TOLERANCE))
        if len(reduced.rotations) < len(circuit.rotations):
            circuits.append(as_circuit(reduced))
    circuits += [smaller for given in circuits if (smaller := smaller_circuit(given)) is not given]
    wired = sorted(map(wire_graph, circuits), key=operations)[:2]
    sparser = [with_fewer_edges(s) for s in [*schemes, wired[0]] if s.size <= _MOST_VERTICES_TO_SEARCH]
    schemes = [without_z_sites(as_pauli_measurements(scheme)) for scheme in [*wired, *schemes, *sparser]]
    if circuit.d == 2:
        schemes = list(map(without_last_steps, schemes))
        schemes += list(map(with_stars_as_chains, schemes))
    return sorted(dict.fromkeys(schemes), key=operations)
