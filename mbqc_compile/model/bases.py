"""The names of measurement bases, and their translation to a scheme's weights, gates and rotations."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass
from typing import Any

from mbqc_compile.algebra import field
from mbqc_compile.algebra.local import LocalGate, qubit_words
from mbqc_compile.model.angles import ALWAYS, DEFAULT_TOLERANCE, Angle, Rotation
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.model.symbolic import from_sympy, to_sympy
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.support.sdks import is_instance

# The axis at angle 0 and the axis at angle π/2.
_PLANES = {"XY": "XY", "XZ": "ZX", "YZ": "ZY"}


@dataclass(frozen=True)
class PlaneBasis:
    """A qubit measurement at `angle` radians in a plane of the Bloch sphere, before adaptation.

    The angle runs from X to Y in "XY", from Z to X in "XZ", and from Z to Y in "YZ". For a classically
    controlled gate, `otherwise` is the angle when its condition fails.
    """

    plane: str
    angle: Any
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


def _orientation(gate: LocalGate) -> tuple[str, int, int]:
    """(plane, k, sign): the gate, Rz(θ) and an X measurement measure at the angle kπ/2 + sign·θ."""
    start, towards = _axis(*gate.pull_back(1, 0, 0, 2)), _axis(*gate.pull_back(1, 1, 3, 2))
    plane = "".join(sorted(start[0] + towards[0]))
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
