"""Circuit to lattice, lattice to graph, and circuit to graph."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.compact import compact_lattice, compact_sites
from mbqc_compile.layout.direct import direct_lattice
from mbqc_compile.layout.few_edges import with_fewer_edges
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.network import Network
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.from_circuit import deferred_frame, reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import LimitError, MBQCError, check_choice
from mbqc_compile.support.limits import enforce, limit
from mbqc_compile.synthesis.resynthesis import smaller_circuit

LAYOUTS = ("auto", "direct", "compact")
OBJECTIVES = ("vertices", "edges", "width")
INPUTS = ("open", "zero")

_FEW_ROWS = 24


def _circuit(source: Any, inputs: str, tolerance: float, drop_noise: bool) -> Circuit:
    check_choice("inputs", inputs, INPUTS)
    check_tolerance(tolerance)
    is_pattern = isinstance(source, Pattern | Graph)
    circuit = as_circuit(source._scheme) if is_pattern else read_circuit(source, tolerance, drop_noise)
    return replace(circuit, inputs=0) if inputs == "zero" else circuit


def compile(
    circuit: Any,
    objective: str = "vertices",
    *,
    inputs: str = "open",
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Pattern:
    """The pattern of a circuit, or another pattern for a pattern's map, without laying out a lattice.

    `objective` is what to keep small: "vertices", "edges", or "width", the qubits alive at once.
    `inputs="zero"` fixes the inputs in |0>. An angle within `tolerance` of a multiple of π/4 is that multiple.

    >>> import stim
    >>> compile(stim.Circuit("H 0\\nCX 0 1"))
    <Pattern d=2: 2 inputs, 2 outputs, 4 vertices, 3 edges>
    """
    check_choice("objective", objective, OBJECTIVES)
    is_pattern = isinstance(circuit, Pattern | Graph)
    if is_pattern and (objective, inputs) == ("vertices", "open"):
        return reduce(circuit, tolerance=tolerance)
    gate_list = _circuit(circuit, inputs, tolerance, drop_noise)
    if objective == "vertices":
        return pattern_of(reduced_scheme(gate_list, tolerance))
    cheaper = smaller_circuit(gate_list)
    wired = [wire_graph(version) for version in ([gate_list] if cheaper is gate_list else [gate_list, cheaper])]
    if objective == "width":
        return pattern_of(min(wired, key=lambda scheme: scheme.size))
    candidates = [reduced_scheme(gate_list, tolerance), *wired]
    if is_pattern and inputs == "open":
        candidates.append(circuit._scheme)
    return pattern_of(min(map(with_fewer_edges, candidates), key=lambda s: (len(s.network.edges), s.size)))


def reduce(pattern: Pattern | Graph, *, tolerance: float = DEFAULT_TOLERANCE) -> Pattern:
    """Remove every Pauli-measured vertex but the inputs. A pattern with nothing to remove comes back as it is."""
    if not isinstance(pattern, Pattern | Graph):
        raise MBQCError(
            f"reduce takes a Pattern or a Graph, not a {type(pattern).__name__}. For a circuit, use compile."
        )
    scheme = pattern._scheme
    reduced = reduce_scheme(scheme, check_tolerance(tolerance))
    has_work = len(scheme.removable) or scheme.bases.any() or scheme.lattice_rows
    return pattern_of(reduced if has_work or len(reduced.rotations) < len(scheme.rotations) else scheme)


def to_lattice(
    circuit: Any,
    layout: str = "auto",
    *,
    inputs: str = "open",
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Pattern:
    """A circuit or a pattern on a full rectangular cluster.

    "direct" follows the gates. "compact" takes at most n × (4n + 7) sites for any n-qubit Clifford.
    "auto" builds the smaller of the two. The other arguments are those of `compile`.
    """
    check_choice("layout", layout, LAYOUTS)
    gate_list = _circuit(circuit, inputs, tolerance, drop_noise)
    if layout == "compact" and gate_list.d != 2:
        raise MBQCError(f"The compact layout is for qubits, not d = {gate_list.d}. Use layout='direct'.")
    if gate_list.wires == 0:
        return pattern_of(Scheme.plain(Network.lattice(0, 0, gate_list.d), [], []).with_classical_part(gate_list))
    most = limit("sites")
    rows = gate_list.outputs + gate_list.records + sum(not r.feedback for r in gate_list.rotations)
    if layout == "compact":
        enforce("sites", 4 * rows * rows, f"A compact lattice of {rows} rows")
    elif layout == "direct" or gate_list.d != 2 or 4 * rows * rows > most:
        return _direct(gate_list, most)
    elif rows > max(gate_list.wires, _FEW_ROWS) and (short := direct_lattice(gate_list, rows * rows)):
        # With a row for each rotation and record, the compact lattice is too tall to be worth solving for.
        return pattern_of(short)
    frame, roles = deferred_frame(gate_list)
    sites = compact_sites(frame, gate_list.inputs)
    direct = direct_lattice(gate_list, min(most, sites.size + rows - 1)) if layout == "auto" else None
    return pattern_of(direct or compact_lattice(frame, roles.inputs, sites).with_classical_part(roles))


def _direct(circuit: Circuit, most: int) -> Pattern:
    scheme = direct_lattice(circuit, most)
    if scheme is None:
        raise LimitError(
            f"The direct lattice needs more than the limit of {most:,} sites. Use layout='compact' or compile, "
            "or raise the limit with MBQC_MAX_SITES or mbqc_compile.limits(sites=...)."
        )
    return pattern_of(scheme)
