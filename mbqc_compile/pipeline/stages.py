"""Circuit to lattice, lattice to graph, and circuit to graph."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.compact import compact_lattice, compact_sites
from mbqc_compile.layout.direct import DirectLayout, direct_layout
from mbqc_compile.layout.few_edges import with_fewer_edges
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.network import Network
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.foliated import foliated_scheme
from mbqc_compile.reduction.from_circuit import deferred_frame, reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.matching import with_rotations_of
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import LimitError, MBQCError, check_choice
from mbqc_compile.support.limits import enforce, limit, limits, within_memory
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.resynthesis import smaller_circuit

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Clifford

Source: TypeAlias = "QuantumCircuit | Clifford | cirq.AbstractCircuit | stim.Circuit | Pattern | Graph"
Layout = Literal["auto", "direct", "compact"]
Objective = Literal["vertices", "edges", "width", "non_pauli"]
Inputs = Literal["open", "zero"]

LAYOUTS, OBJECTIVES, INPUTS = get_args(Layout), get_args(Objective), get_args(Inputs)

_FEW_ROWS = 24
# The input-output graph is given up as a rival to the wires once it takes this much more than they do.
_SPARE_BYTES, _BYTES_PER_RIVAL_EDGE = 10**8, 200


def _circuit(source: Source, inputs: Inputs, tolerance: float, drop_noise: bool) -> Circuit:
    check_choice("inputs", inputs, INPUTS)
    check_tolerance(tolerance)
    if isinstance(source, Pattern | Graph):
        circuit = as_circuit(source._scheme)
    else:
        circuit = read_circuit(source, tolerance, drop_noise)
    return replace(circuit, inputs=0) if inputs == "zero" else circuit


@within_memory("The pattern")
def compile(
    circuit: Source,
    objective: Objective | Literal["foliated"] = "vertices",
    *,
    inputs: Inputs = "open",
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Pattern:
    """The pattern of a circuit, or another pattern for a pattern's map, without laying out a lattice.

    Args:
        circuit: A Qiskit, Cirq or Stim circuit, a Qiskit `Clifford`, a `Pattern` or a `Graph`.
        objective: What to keep small: "vertices", "edges", "width" (the qubits alive at once), or "non_pauli" (the
            measurements at other angles than multiples of π/2). Or "foliated", the one that keeps a code's distance.
            It has no inputs and outputs if the circuit resets its qubits first and measures them last.
        inputs: "open" for any input state, or "zero" to fix the inputs in |0>.
        tolerance: An angle within this many radians of a multiple of π/4 is that multiple.
        drop_noise: Leave noise channels out, where they would be refused.

    >>> import stim
    >>> compile(stim.Circuit("H 0\\nCX 0 1"))
    <Pattern d=2: 2 inputs, 2 outputs, 4 vertices, 3 edges>
    >>> compile(stim.Circuit("H 0\\nCX 0 1"), inputs="zero")
    <Pattern d=2: 0 inputs, 2 outputs, 2 vertices, 1 edges>
    """
    check_choice("objective", objective, (*OBJECTIVES, "foliated"))
    if objective == "foliated":
        check_choice("inputs", inputs, INPUTS)
        return pattern_of(foliated_scheme(circuit, inputs == "zero", check_tolerance(tolerance), drop_noise))
    given = circuit._scheme if isinstance(circuit, Pattern | Graph) and inputs == "open" else None
    if given is not None and objective == "vertices":
        return reduce(pattern_of(given), tolerance=tolerance)
    gate_list = _circuit(circuit, inputs, tolerance, drop_noise)
    if objective == "vertices":
        return pattern_of(reduced_scheme(gate_list, tolerance))
    if objective == "non_pauli":
        return pattern_of(_fewest_rotations(gate_list, tolerance))
    versions = [gate_list]
    # The search needs a tableau, which a very wide circuit can do without.
    with suppress(LimitError):
        if (cheaper := smaller_circuit(gate_list)) is not gate_list:
            versions.append(with_rotations_of(gate_list, cheaper) or cheaper)
    candidates = list(map(wire_graph, versions))
    if objective == "width":
        return pattern_of(min(candidates, key=lambda scheme: scheme.size))
    room = _SPARE_BYTES + _BYTES_PER_RIVAL_EDGE * len(candidates[0].network.edges)
    with suppress(LimitError), limits(entries=min(limit("entries"), room)):
        candidates.insert(0, reduced_scheme(gate_list, tolerance))
    candidates += [] if given is None else [given]
    return pattern_of(min(map(with_fewer_edges, candidates), key=lambda s: (len(s.network.edges), s.size)))


def _fewest_rotations(circuit: Circuit, tolerance: float) -> Scheme:
    if not circuit.rotations:
        return reduced_scheme(circuit, tolerance)
    from mbqc_compile.synthesis.t_count.lowering import with_fewer_rotations

    versions = [with_fewer_rotations(circuit, SynthesisOptions(cost="t"), tolerance)]
    if circuit.records or circuit.inputs < circuit.wires:
        # Qubits in a known state let the graph fuse rotations, which the search does not see and can spoil.
        versions.insert(0, circuit)
    return min((reduced_scheme(version, tolerance) for version in versions), key=lambda scheme: len(scheme.rotations))


def reduce(pattern: Pattern | Graph, *, tolerance: float = DEFAULT_TOLERANCE) -> Pattern:
    """Remove every Pauli-measured vertex but the inputs. A pattern with nothing to remove comes back as it is.

    Args:
        pattern: A `Pattern`, or a `Graph` whose vertices are all measured in X.
        tolerance: Angles that add up to within this many radians of a multiple of π/4 give that multiple.

    >>> import stim
    >>> circuit = stim.Circuit("H 0\\nCX 0 1")
    >>> reduce(to_lattice(circuit)) == compile(circuit)
    True
    """
    if not isinstance(pattern, Pattern | Graph):
        raise MBQCError(
            f"reduce takes a Pattern or a Graph, not a {type(pattern).__name__}. For a circuit, use compile."
        )
    scheme = pattern._scheme
    reduced = reduce_scheme(scheme, check_tolerance(tolerance))
    has_work = len(scheme.removable) or scheme.bases.any() or scheme.lattice_rows
    return pattern_of(reduced if has_work or len(reduced.rotations) < len(scheme.rotations) else scheme)


def to_lattice(
    circuit: Source,
    layout: Layout = "auto",
    *,
    inputs: Inputs = "open",
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Pattern:
    """A circuit or a pattern on a full rectangular cluster. The arguments not listed are those of `compile`.

    Args:
        layout: "direct" follows the gates. "compact" takes at most n × (4n + 7) sites for any n-qubit Clifford.
            "auto" builds the smaller of the two.

    >>> import stim
    >>> to_lattice(stim.Circuit("CZ 0 1"), "direct").shape
    (3, 3)
    """
    return lattice_of(lay_out(circuit, layout, inputs, tolerance, drop_noise))


def lattice_of(layout: DirectLayout | Scheme) -> Pattern:
    return pattern_of(layout.scheme() if isinstance(layout, DirectLayout) else layout)


def lay_out(
    source: Source, layout: Layout, inputs: Inputs, tolerance: float, drop_noise: bool
) -> DirectLayout | Scheme:
    """What `to_lattice` returns, but for building the sites of a direct lattice."""
    check_choice("layout", layout, LAYOUTS)
    circuit = _circuit(source, inputs, tolerance, drop_noise)
    if layout == "compact" and circuit.d != 2:
        raise MBQCError(f"The compact layout is for qubits, not d = {circuit.d}. Use layout='direct'.")
    if circuit.wires == 0:
        return Scheme.plain(Network.lattice(0, 0, circuit.d), [], []).with_classical_part(circuit)
    most, versions = limit("sites"), [circuit]
    rows = circuit.outputs + circuit.records + sum(not r.feedback for r in circuit.rotations)
    # A Clifford circuit has the compact layout for that. Other rotations would reduce to another graph.
    if layout != "compact" and circuit.rotations and (cheaper := smaller_circuit(circuit)) is not circuit:
        versions += filter(None, [with_rotations_of(circuit, cheaper)])
    if layout == "compact":
        enforce("sites", 4 * rows * rows, f"A compact lattice of {rows} rows")
    elif layout == "direct" or circuit.d != 2 or 4 * rows * rows > most:
        return _direct(versions, most)
    elif rows > max(circuit.wires, _FEW_ROWS) and (short := direct_layout(versions, rows * rows)):
        # With a row for each rotation and record, the compact lattice is too tall to be worth solving for.
        return short
    frame, roles = deferred_frame(circuit)
    sites = compact_sites(frame, circuit.inputs)
    direct = direct_layout(versions, min(most, sites.size + rows - 1)) if layout == "auto" else None
    return direct or compact_lattice(frame, roles.inputs, sites).with_classical_part(roles)


def _direct(versions: list[Circuit], most: int) -> DirectLayout:
    layout = direct_layout(versions, most)
    if layout is None:
        raise LimitError(
            f"The direct lattice needs more than the limit of {most:,} sites. Use layout='compact' or compile, "
            "or raise the limit with MBQC_MAX_SITES or mbqc_compile.limits(sites=...)."
        )
    return layout
