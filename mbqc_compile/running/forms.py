"""Choose the form in which a backend runs a pattern: feed-forward or post-processing, with reuse or without."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.planning import feedforward_reason, plan_pattern
from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.schedule import live_qudits
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.pipeline.output import CORRECTIONS
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.fusion import as_pauli_measurements
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.device import Backend, Sites
from mbqc_compile.support.errors import MBQCError, check_choice

# A dense simulator pays twice the time for each qudit, so above this a narrower pattern is worth its length.
_MOST_DENSE_WIDTH = 10
# With more rotations than this, a circuit's reduced pattern is rarely narrow, so its wires are tried first.
_MOST_ROTATIONS_TO_REDUCE = 12


@dataclass(frozen=True)
class Form:
    scheme: Scheme
    feedforward: bool
    reuse: bool
    sites: Sites = None

    def plan(self) -> Plan:
        return plan_pattern(self.scheme, self.feedforward, self.reuse, measure=True)


def without_z_sites(scheme: Scheme) -> tuple[Scheme, Sites]:
    """A vertex measured in Z need not be prepared at all. For a lattice, also the sites that remain."""
    present = scheme.bases != Z_BASIS
    present[scheme.inputs] = True
    kept, rows = np.flatnonzero(present), scheme.lattice_rows
    sites = [(v % rows, v // rows) for v in kept.tolist()] if rows else None
    if present.all():
        return scheme, sites
    return replace(scheme.restricted(kept), labels=scheme.names(kept)), sites


def runnable(source: Any, drop_noise: bool = False, tolerance: float = DEFAULT_TOLERANCE) -> Scheme | Circuit:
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
    backend: Backend,
    corrections: str | None = None,
    reuse: bool | None = None,
    rewrite: bool = True,
) -> Form:
    """The first form that fits. Unless `rewrite` is off, a pattern that is too wide is replaced by a narrow one."""
    if corrections is not None:
        check_choice("corrections", corrections, CORRECTIONS)
    reason, fallback = "", None
    for whole in _schemes(source):
        whole.require_bound("run")
        scheme, sites = without_z_sites(whole)
        is_clifford = scheme.is_stabilizer_circuit
        try:
            backend.require_gates(scheme.d, is_clifford)
            form, width = _fit(scheme, sites, backend, corrections, reuse)
        except MBQCError as error:
            if type(error) is not MBQCError:
                raise
            reason = reason or str(error)
        else:
            is_slow = form.reuse and (not is_clifford or scheme.d != 2) and not backend.is_remote
            if not (is_slow and rewrite and width > max(_MOST_DENSE_WIDTH / np.log2(scheme.d), scheme.slots + 2)):
                return form
            fallback = fallback or form
        if not rewrite:
            break
    if fallback is None:
        raise MBQCError(reason)
    return fallback


def _fit(
    scheme: Scheme, sites: Sites, backend: Backend, corrections: str | None, reuse: bool | None
) -> tuple[Form, int]:
    sizing = scheme.d, scheme.is_stabilizer_circuit
    most, is_small = backend.capacity(*sizing), scheme.size <= backend.static_capacity(*sizing)
    needs = None if corrections == "feedforward" else feedforward_reason(scheme)
    modes = [False] * (corrections != "feedforward" and not needs)
    modes += [True] * (corrections != "postprocess" and backend.feedforward)
    if not modes:
        why = f"This pattern needs feed-forward: {needs}." if needs else "Feed-forward was asked for."
        remedy = "Use corrections='feedforward'" if backend.feedforward else f"{backend.name} has none; use another"
        raise MBQCError(f"{why} {remedy}.")
    if reuse and not backend.reset:
        raise MBQCError(f"{backend.name} cannot reset a qubit. Use reuse=False.")
    # Without feed-forward one state serves all shots; with it, reuse costs nothing more.
    prefers_static = is_small and (not modes[0] or (sites is not None and not backend.is_ideal))
    width = (
        scheme.size if reuse is False or not backend.reset or (prefers_static and not reuse) else live_qudits(scheme)
    )
    if width > most:
        raise MBQCError(
            f"The pattern needs {width} qudits at once, and {backend.name} holds {most}. "
            "Compile with objective='width' or inputs='zero', or choose another backend."
        )
    if width == scheme.size and not reuse:
        return Form(scheme, modes[0], False, sites), width
    # Along wires, feed-forward is one gate an outcome; on a dense graph, post-processing is lighter.
    return Form(scheme, modes[-1] if scheme.size > 4 * width and backend.is_ideal else modes[0], True), width
