"""Choose the form in which a pattern runs. One policy serves every chip, and all-to-all is one of them.

Patterns with the source's map are offered in rounds, until one fits well: the source's own, on a simulator the two
plain ones, and then smaller ones from a search. `placing/` lays each on the chip and keeps the best.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import CORRECTIONS
from mbqc_compile.pipeline.stages import Source
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.device import Device
from mbqc_compile.running.form import Form
from mbqc_compile.running.placing.all_to_all import AllToAll
from mbqc_compile.running.placing.contest import Contest, Wishes
from mbqc_compile.running.placing.idle_wires import without_idle_wires
from mbqc_compile.support.errors import MBQCError, check_choice

# With more rotations than this, a circuit's reduced pattern is rarely narrow, so its wires are tried first.
_MOST_ROTATIONS_TO_REDUCE = 12


def runnable(source: Source, drop_noise: bool = False, tolerance: float = DEFAULT_TOLERANCE) -> Scheme | Circuit:
    return source._scheme if isinstance(source, Pattern | Graph) else read_circuit(source, tolerance, drop_noise)


def choose_form(
    source: Scheme | Circuit,
    device: Device,
    corrections: str | None = None,
    reuse: bool | None = None,
    rewrite: bool = True,
    zero_inputs: bool = False,
) -> Form:
    """Unless `rewrite` is off, a pattern that does not fit is replaced by one with the same map.

    With `zero_inputs`, the search may give a smaller pattern that is right for inputs in |0> alone.
    """
    if corrections is not None:
        check_choice("corrections", corrections, CORRECTIONS)
    if any(rotation.angle.terms for rotation in source.rotations):
        (source if isinstance(source, Scheme) else next(_plain_patterns(source))).require_bound("run")
    device.require_gates(source.d, True)
    is_clifford = all(r.clifford_power is not None or r.feedback for r in source.rotations)
    most, few = device.capacity(source.d, is_clifford), device.static_capacity(source.d, is_clifford)
    wishes = Wishes(corrections, reuse, None, most, few, zero_inputs=zero_inputs)
    form = best_form(source, device if device.chip is None or device.chip.is_uniform else device.chip, wishes, rewrite)
    device.require_gates(source.d, form.scheme.is_stabilizer_circuit)
    return form


def best_form(source: Scheme | Circuit, chip: Chip | Device, wishes: Wishes, rewrite: bool = True) -> Form:
    """A scheme keeps its graph if that fits well. Otherwise, with `rewrite`, other patterns of its map compete.

    A `Device` stands for the all-to-all chip of as many qudits as it holds, which may be too many to list.
    """
    if wishes.reuse and not chip.reset:
        raise MBQCError(f"{chip.name} cannot reset a qubit. Use reuse=False.")
    contest = _contest_on(chip, wishes)
    if isinstance(source, Scheme):
        contest.offer_own(as_pauli_measurements(source))
    if isinstance(source, Circuit) or (rewrite and not contest.is_settled):
        circuit = as_circuit(source) if isinstance(source, Scheme) else source
        if contest.is_simulation:
            for scheme in [wire_graph(circuit)] if isinstance(source, Scheme) else _plain_patterns(circuit):
                contest.offer_own(scheme)
                if contest.is_settled:
                    break
        if contest.wants_search:
            _search(circuit, contest)
    if contest.best is None:
        raise MBQCError(contest.reasons[0])
    return contest.best


def _contest_on(chip: Chip | Device, wishes: Wishes) -> Contest:
    if isinstance(chip, Device):
        return AllToAll(chip, wishes)
    # Only a chip with couplers needs Qiskit.
    from mbqc_compile.running.placing.on_couplers import OnCouplers

    return OnCouplers(chip, wishes)


def _plain_patterns(circuit: Circuit) -> Iterator[Scheme]:
    """The reduced pattern and the narrow one, which take no search."""
    builders = [lambda: reduced_scheme(circuit, DEFAULT_TOLERANCE), lambda: wire_graph(circuit)]
    is_nearly_clifford = sum(not rotation.feedback for rotation in circuit.rotations) <= _MOST_ROTATIONS_TO_REDUCE
    for build in builders if is_nearly_clifford else reversed(builders):
        yield build()


def _search(circuit: Circuit, contest: Contest) -> None:
    from mbqc_compile.running.placing.candidates import candidates, planar_candidates

    if contest.wishes.zero_inputs:
        circuit = replace(without_idle_wires(circuit)[0] if circuit.readout.has_results else circuit, inputs=0)
    for find in (candidates, planar_candidates):
        if contest.wants_search:
            contest.offer_any(find(circuit))
