"""Lay a pattern on a device's own graph."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from mbqc_compile.layout.subdivision import labelled
from mbqc_compile.layout.terrain import Terrain
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.form import without_z_sites
from mbqc_compile.running.forms import runnable
from mbqc_compile.running.placing.candidates import candidates, operations, planar_candidates
from mbqc_compile.running.placing.idle_wires import without_idle_wires
from mbqc_compile.running.placing.space import in_space
from mbqc_compile.running.registry import chip_of
from mbqc_compile.support.errors import MBQCError, check_choice, check_integer, listing
from mbqc_compile.support.sdks import sdk_of

if TYPE_CHECKING:
    from mbqc_compile.devices.reading import DeviceLike
    from mbqc_compile.pipeline.stages import Source


def embed(
    source: Source,
    device: DeviceLike,
    *,
    initial_layout: Iterable[Hashable] | None = None,
    inputs: Literal["open", "zero"] = "open",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Pattern:
    """A pattern with the source's map whose vertices are the device's qubits, and whose edges are its couplers.

    An edge may become a path, and a vertex a tree, of qubits that are measured in Pauli bases. Dead qubits and couplers
    are left out, and poor ones avoided. If no such pattern is found this raises; `run` can also reuse qubits.

    Args:
        source: A circuit, or a pattern, which keeps its own graph if that fits.
        device: A device's name, a Qiskit `BackendV2`, `Target` or `CouplingMap`, a `cirq.Device`, or a networkx graph,
            whose nodes and edges may have an "error".
        initial_layout: The device's qubit for each input. By default the best are chosen. A circuit on the device's
            Cirq qubits stays on those if it fits there, and so does one that is as wide as the device and has idle
            qubits, which are left out.
        inputs: "zero" fixes the inputs in |0>, which takes fewer qubits.
        seed: For the search. Another may find another pattern.
        tolerance: As in `compile`.
        drop_noise: As in `compile`.

    >>> import networkx, stim
    >>> placed = embed(stim.Circuit("CX 0 1"), networkx.path_graph(6), initial_layout=[0, 5])
    >>> placed.inputs, placed.outputs, placed.stats.edges, placed.stats.entangling_depth
    ((0, 5), (0, 4), 5, 2)
    """
    check_choice("inputs", inputs, ("open", "zero"))
    seed, chip = check_integer("The seed", seed, 0), chip_of(device)
    subject = runnable(source, drop_noise, tolerance)
    if inputs == "zero":
        subject = replace(as_circuit(subject) if isinstance(subject, Scheme) else subject, inputs=0)
    elif initial_layout is None:
        subject, named = _written_on(chip, source, subject)
        if named is not None:
            with suppress(MBQCError):
                return _embedded(subject, chip, named, seed)
    return _embedded(subject, chip, initial_layout, seed)


def _embedded(subject: Scheme | Circuit, chip: Chip, layout: Iterable[Hashable] | None, seed: int) -> Pattern:
    count = len(subject.inputs) if isinstance(subject, Scheme) else subject.inputs
    starts = None if layout is None else working_qubits(chip, layout, count)
    terrain, found = Terrain(chip), None
    if isinstance(subject, Scheme):
        found = in_space(without_z_sites(as_pauli_measurements(subject)), terrain, starts, seed, keep_graph=True)
    if found is None:
        circuit = as_circuit(subject) if isinstance(subject, Scheme) else subject
        schemes = candidates(circuit)
        found = _cheapest(schemes, terrain, starts, seed)
        found = found or _cheapest(planar_candidates(circuit), terrain, starts, seed)
    if found is None:
        raise MBQCError(
            f"No way was found to lay the pattern ({schemes[0].size} vertices, {len(schemes[0].network.edges)} edges) "
            f"on the {len(chip.alive)} working qubits of {chip.name} at once. Try inputs='zero' or another seed, or "
            "use run, which can also reuse qubits and route."
        )
    return pattern_of(labelled(found[0], [chip.labels[q] for q in found[1]]))


def _written_on(chip: Chip, source: Any, subject: Scheme | Circuit) -> tuple[Scheme | Circuit, list[Hashable] | None]:
    """The part of the source that is to be placed, and the device's qubits that it names, if it does."""
    if isinstance(subject, Scheme) or sdk_of(source) == "cirq":
        names = subject.names(subject.inputs) if isinstance(subject, Scheme) else sorted(source.all_qubits())
        # A number or a pair may be a label by chance, but a Cirq qubit is not.
        is_named = all(hasattr(name, "dimension") and name in chip.labels for name in names)
        return subject, list(names) if is_named else None
    busy, kept = without_idle_wires(subject)
    if subject.inputs == chip.size and 0 < len(kept) < chip.size:
        return busy, [chip.labels[q] for q in kept]
    return subject, None


def working_qubits(chip: Chip, labels: Iterable[Hashable], count: int) -> list[int]:
    """The numbers of the `count` qubits of an initial layout."""
    listed, index = (
        list(labels) if isinstance(labels, Iterable) else [],
        {name: q for q, name in enumerate(chip.labels)},
    )
    for label in listed:
        if not isinstance(label, Hashable) or label not in index:
            raise MBQCError(f"There is no qubit {label!r} on {chip.name}. Use some of {listing(chip.labels, 6)}.")
        if chip.qubits[index[label]].is_dead:
            raise MBQCError(f"Qubit {label!r} of {chip.name} is dead. Give an initial_layout without it.")
    if not len(set(listed)) == len(listed) == count:
        raise MBQCError(f"The initial_layout must name {count} different qubits, one for each input, not {labels!r}.")
    return [index[label] for label in listed]


def _cheapest(
    schemes: list[Scheme], terrain: Terrain, starts: list[int] | None, seed: int
) -> tuple[Scheme, list[int]] | None:
    best, least = None, math.inf
    for scheme in schemes:
        if best is not None and operations(scheme) > operations(best[0]):
            break
        if found := in_space(scheme, terrain, starts, seed):
            placed, sites = found
            cost = terrain.cost_of(sites, [(sites[u], sites[v]) for u, v in placed.network.edges.tolist()])
            if cost < least:
                best, least = found, cost
    return best
