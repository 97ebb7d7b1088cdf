"""The names of measurement bases, and their translation to a scheme's weights, gates and rotations."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Literal, cast

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.local import LocalGate, compose, primitive, qubit_words
from mbqc_compile.model.angles import ALWAYS, DEFAULT_TOLERANCE, Angle, Rotation
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.model.symbolic import from_sympy, to_sympy
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.support.sdks import is_instance

if TYPE_CHECKING:
    import sympy

Plane = Literal["XY", "XZ", "YZ"]

# The axis at angle 0 and the axis at angle π/2.
_PLANES = {"XY": "XY", "XZ": "ZX", "YZ": "ZY"}


@dataclass(frozen=True)
class PlaneBasis:
    """A qubit measurement at `angle` radians in a plane of the Bloch sphere, before adaptation.

    At a multiple of π/2 this is a Pauli basis, and a `Pattern` holds it under that name: "X", "Y", "Z", or "Y2" and
    "Y3" for −X and −Y. It holds −Z as "Z" with a Z gate, a self-link of weight 2, on each neighbour.

    Args:
        plane: "XY", where the angle runs from X to Y; "XZ", from Z to X; or "YZ", from Z to Y.
        angle: The direction of outcome 0: a number, or a SymPy expression to be bound later.
        otherwise: Set by `compile` for a classically controlled gate: the angle when its condition fails.

    >>> import mbqc_compile as mbqc
    >>> wire = mbqc.Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])
    >>> dict(mbqc.Pattern(wire, {0: PlaneBasis("XY", 0.5), 1: PlaneBasis("XY", math.pi / 2)}).bases)
    {0: PlaneBasis(plane='XY', angle=0.5, otherwise=None), 1: 'Y'}
    """

    plane: Plane
    angle: float | sympy.Expr
    otherwise: float | None = None

    def __post_init__(self) -> None:
        check_choice("plane", self.plane, _PLANES)
        if not isinstance(self.angle, numbers.Real) and not is_instance(self.angle, "sympy", "Expr"):
            raise MBQCError(f"An angle must be a real number or a SymPy expression, not {self.angle!r}.")


def parse_basis(name: object, vertex: object, d: int) -> int:
    match = re.fullmatch(r"[XZ]|Y(-?[0-9]{1,10})?", name.upper()) if isinstance(name, str) else None
    if match is None:
        raise MBQCError(
            f"Vertex {vertex!r} has the unknown basis {name!r}. Use 'X', 'Y', 'Z', 'Y2' for the y-type basis "
            "of weight 2, or a PlaneBasis."
        )
    return {"X": 0, "Z": Z_BASIS}.get(match[0], int(match[1] or 1) % field.phase_order(d))


def basis_name(weight: int) -> str:
    return {0: "X", 1: "Y", Z_BASIS: "Z"}.get(weight, f"Y{weight}")


def _axis(x: int, z: int, phase: int) -> tuple[str, int]:
    return "IXZY"[x + 2 * z], (phase - x * z) % 4 // 2


@cache
def _orientation(gate: LocalGate) -> tuple[Plane, int, int]:
    """(plane, k, sign): the gate, Rz(θ) and an X measurement measure at the angle kπ/2 + sign·θ."""
    start, towards = _axis(*gate.pull_back(1, 0, 0, 2)), _axis(*gate.pull_back(1, 1, 3, 2))
    plane = cast(Plane, "".join(sorted(start[0] + towards[0])))
    first, second = (_PLANES[plane].index(letter) + 2 * minus for letter, minus in (start, towards))
    return plane, first, 1 if (second - first) % 4 == 1 else -1


def to_rotation(basis: PlaneBasis) -> tuple[LocalGate, Rotation]:
    if basis.otherwise is not None:
        raise MBQCError("A basis with 'otherwise' needs its condition. Compile the circuit that has it.")
    gate = next(g for g in qubit_words() if _orientation(g) == (basis.plane, 0, -1))
    if isinstance(basis.angle, numbers.Real):
        return gate, Rotation(Angle.of_radians(-float(basis.angle), DEFAULT_TOLERANCE))
    return gate, Rotation(from_sympy(-basis.angle, DEFAULT_TOLERANCE))


def plane_basis(gate: LocalGate, rotation: Rotation) -> PlaneBasis:
    plane, quarters, sign = _orientation(gate)
    angle = to_sympy((Angle(quarters / 2) + rotation.angle * sign).snapped(0))
    return PlaneBasis(plane, angle, None if rotation.condition == ALWAYS else quarters * math.pi / 2)


def as_pauli_measurements(scheme: Scheme) -> Scheme:
    """Move each rotation by a Clifford angle into the first round."""
    powers = {k: power for k, r in enumerate(scheme.rotations, scheme.slots) if (power := r.clifford_power) is not None}
    if not powers:
        return scheme
    network, bases, loops = scheme.network, scheme.bases.copy(), scheme.network.loops.copy()
    for end, power in list(powers.items()):
        vertex, measured = scheme.ends[end], compose(scheme.gates[end], primitive(gates.S, power, 2), 2)
        if measured.xx or not measured.xp:
            bases[vertex] = measured.xp if measured.xx else Z_BASIS
        elif vertex in scheme.inputs:
            del powers[end]  # −Z has no name, and only on |+> can the neighbours stand in for its sign
        else:
            # The standard outcome is |1>, which leaves Z on the neighbours.
            bases[vertex] = Z_BASIS
            loops[[w for w, _ in network.neighbours(vertex)]] += 2
    stays = [end for end in range(len(scheme.ends)) if end not in powers]
    return replace(
        scheme,
        network=replace(network, loops=loops % 4),
        bases=bases,
        ends=scheme.ends[stays],
        gates=tuple(scheme.gates[end] for end in stays),
        rotations=tuple(scheme.rotations[end - scheme.slots] for end in stays[scheme.slots :]),
        lattice_rows=0 if (loops % 4).any() else scheme.lattice_rows,
    )


def basis_list(scheme: Scheme) -> list[str | PlaneBasis | None]:
    """The basis of each vertex, with None at the outputs."""
    d = scheme.d
    bases: list[str | PlaneBasis | None] = [basis_name(weight) for weight in scheme.bases.tolist()]
    for vertex in scheme.outputs.tolist():
        bases[vertex] = None
    for vertex, gate in zip(scheme.recorded.tolist(), scheme.gates[len(scheme.outputs) :]):
        bases[vertex] = basis_name(Z_BASIS if gate.keeps_z_axis else gate.zz * pow(gate.zx, -1, d) % d)
    for vertex, gate, rotation in zip(scheme.rotated.tolist(), scheme.gates[scheme.slots :], scheme.rotations):
        bases[vertex] = plane_basis(gate, rotation)
    return bases
