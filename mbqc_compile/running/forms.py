"""Choose the form in which a simulator or a device runs a pattern."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.schedule import live_qudits
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import CORRECTIONS
from mbqc_compile.pipeline.stages import Source
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.device import Device
from mbqc_compile.running.form import Form, feedforward_choices, without_z_sites
from mbqc_compile.support.errors import MBQCError, check_choice

# A dense simulator pays twice the time for each qudit, so above this a narrower pattern is worth its length.
_MOST_DENSE_WIDTH = 10
# With more rotations than this, a circuit's reduced pattern is rarely narrow, so its wires are tried first.
_MOST_ROTATIONS_TO_REDUCE = 12


def runnable(source: Source, drop_noise: bool = False, tolerance: float = DEFAULT_TOLERANCE) -> Scheme | Circuit:
    return source._scheme if isinstance(source, Pattern | Graph) else read_circuit(source, tolerance, drop_noise)


def _schemes(source: Scheme | Circuit) -> Iterator[Scheme]:
    """The pattern to run, and then another with the same map: one is reduced or given, the other narrow."""
    if isinstance(source, Scheme):
        yield as_pauli_measurements(source)
        yield wire_graph(as_circuit(source))
        return
    builders = [lambda: reduced_scheme(source, DEFAULT_TOLERANCE), lambda: wire_graph(source)]
    is_nearly_clifford = sum(not rotation.feedback for rotation in source.rotations) <= _MOST_ROTATIONS_TO_REDUCE
    for build in builders if is_nearly_clifford else reversed(builders):
        yield build()


def choose_form(
    source: Scheme | Circuit,
    device: Device,
    corrections: str | None = None,
    reuse: bool | None = None,
    rewrite: bool = True,
    zero_inputs: bool = False,
) -> Form:
    """Unless `rewrite` is off, a pattern that does not fit is replaced by one with the same map.

    With `zero_inputs`, a device with couplers may get a smaller pattern that is right for inputs in |0> alone.
    """
    if corrections is not None:
        check_choice("corrections", corrections, CORRECTIONS)
    chip = device.chip
    if chip is None or chip.is_uniform:
        return _first_that_fits(source, device, corrections, reuse, rewrite)
    from mbqc_compile.running.placing.choice import Wishes, best_form

    if any(rotation.angle.terms for rotation in source.rotations):
        next(_schemes(source)).require_bound("run")
    is_clifford = all(r.clifford_power is not None or r.feedback for r in source.rotations)
    device.require_gates(source.d, True)
    most, few = device.capacity(2, is_clifford), device.static_capacity(2, is_clifford)
    form = best_form(source, chip, Wishes(corrections, reuse, None, most, few, zero_inputs=zero_inputs), rewrite)
    device.require_gates(2, form.scheme.is_stabilizer_circuit)
    return form


def _first_that_fits(
    source: Scheme | Circuit, device: Device, corrections: str | None, reuse: bool | None, rewrite: bool
) -> Form:
    reason, fallback = "", None
    for whole in _schemes(source):
        whole.require_bound("run")
        scheme = without_z_sites(whole)
        is_clifford = scheme.is_stabilizer_circuit
        try:
            device.require_gates(scheme.d, is_clifford)
            form, width = _fit(scheme, device, corrections, reuse, keep_sites=bool(whole.lattice_rows))
        except MBQCError as error:
            if type(error) is not MBQCError:
                raise
            reason = reason or str(error)
        else:
            is_slow = form.reuse and (not is_clifford or scheme.d != 2) and not device.is_remote
            if not (is_slow and rewrite and width > max(_MOST_DENSE_WIDTH / np.log2(scheme.d), scheme.slots + 2)):
                return form
            fallback = fallback or form
        if not rewrite:
            break
    if fallback is None:
        raise MBQCError(reason)
    return fallback


def _fit(
    scheme: Scheme, device: Device, corrections: str | None, reuse: bool | None, keep_sites: bool
) -> tuple[Form, int]:
    sizing = scheme.d, scheme.is_stabilizer_circuit
    most, is_small = device.capacity(*sizing), scheme.size <= device.static_capacity(*sizing)
    modes = feedforward_choices(scheme, device, corrections)
    if reuse and not device.reset:
        raise MBQCError(f"{device.name} cannot reset a qubit. Use reuse=False.")
    # Without feed-forward one state serves all shots; with it, reuse costs nothing more.
    prefers_static = is_small and (not modes[0] or (keep_sites and not device.is_ideal))
    is_static = reuse is False or not device.reset or (prefers_static and not reuse)
    width = scheme.size if is_static else live_qudits(scheme)
    if width > most:
        raise MBQCError(
            f"The pattern needs {width} qudits at once, and {device.name} holds {most}. "
            "Compile with objective='width' or inputs='zero', or choose another backend."
        )
    if width == scheme.size and not reuse:
        return Form(scheme, modes[0], False), width
    # Along wires, feed-forward is one gate an outcome; on a dense graph, post-processing is lighter.
    return Form(scheme, modes[-1] if scheme.size > 4 * width and device.is_ideal else modes[0], True), width
