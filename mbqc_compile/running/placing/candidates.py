"""Several patterns with one map, of which any may suit a device best."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.layout.few_edges import with_fewer_edges
from mbqc_compile.layout.subdivision import with_stars_as_chains, without_last_steps
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import ALWAYS, DEFAULT_TOLERANCE, Rotation
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.form import without_z_sites
from mbqc_compile.synthesis.cliffords.permutation import swaps_home
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.resynthesis import smaller_circuit
from mbqc_compile.synthesis.regions.stretch import Stretch, reduce_stretch

# Beyond this, a reduced graph is too dense for any device, and a search for fewer edges too slow.
_MOST_VERTICES_TO_SEARCH = 400
_MOST_WIRES_ON_A_LINE = 20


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
    return _variants([*wired, *schemes], [*schemes, wired[0]])


def planar_candidates(circuit: Circuit) -> list[Scheme]:
    """For a small unitary, the wires of a circuit whose gates join neighbours on a line. No edges of those cross."""
    n, is_unitary = circuit.wires, not circuit.records and all(r.condition == ALWAYS for r in circuit.rotations)
    is_small = 2 < n <= _MOST_WIRES_ON_A_LINE and len(circuit.rotations) <= _MOST_VERTICES_TO_SEARCH
    if circuit.d != 2 or not is_unitary or not is_small:
        return []
    stretch = Stretch(n, circuit.gates, tuple(rotation.angle for rotation in circuit.rotations))
    found, start, end = reduce_stretch(
        stretch, SynthesisOptions(permute=True), Chip.coupling(n, pairwise(range(n))), place=True
    )
    wire = np.argsort(start)
    rows = gates.join([gates.relabel(found.gates, wire), gates.gate_array(swaps_home(wire[end]))])
    wired = wire_graph(replace(circuit, gates=rows, rotations=tuple(map(Rotation, found.angles))))
    return _variants([wired], [wired])


def _variants(schemes: list[Scheme], to_thin: list[Scheme]) -> list[Scheme]:
    sparser = [with_fewer_edges(scheme) for scheme in to_thin if scheme.size <= _MOST_VERTICES_TO_SEARCH]
    schemes = [without_z_sites(as_pauli_measurements(scheme)) for scheme in [*schemes, *sparser]]
    if schemes[0].d == 2:
        schemes = list(map(without_last_steps, schemes))
        schemes += list(map(with_stars_as_chains, schemes))
    return sorted(dict.fromkeys(schemes), key=operations)
