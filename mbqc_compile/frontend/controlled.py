"""Controlled versions of exact templates on qubits, for symbolic angles too."""

from __future__ import annotations

from collections.abc import Sequence

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.template import ROUNDING, Template
from mbqc_compile.model.angles import Angle
from mbqc_compile.support.limits import enforce

# Past this, 2^k rotations are more than the Toffoli gates of the linear method hold.
_MOST_CONTROLS_BY_PARITIES = 7
_HALF_TURN = Angle(1.0)


def controlled(template: Template, controls: int, tolerance: float) -> Template:
    """The template on the last wires, applied where the first `controls` wires are all 1."""
    result, ones = Template(controls + template.wires), list(range(controls))
    if not controls:
        return result.extend(template, range(template.wires))
    # Only the rotations need the controls, if the Clifford gates are then undone and done again under control.
    phase = template.global_phase
    cliffords: list[gates.Gate] = []
    for op, a, b, w in template.rows:
        if op == gates.ROTATE:
            _controlled_rz(result, ones, controls + a, template.angles[w])
            phase += template.angles[w] * 0.5
            enforce("gates", len(result.rows), "A controlled gate")
            continue
        row = (op, controls + a, controls + b, w)
        if template.angles:
            result.rows.append(row)
        if cliffords and _undoes(cliffords[-1], row):
            cliffords.pop()
        else:
            cliffords.append(row)
    if template.angles:
        result.rows += [(op, a, b, -w % 4 if op in (gates.S, gates.SX) else w) for op, a, b, w in cliffords[::-1]]
    shell = 0
    while 2 * shell + 1 < len(cliffords) and _undoes(cliffords[shell], cliffords[-1 - shell]):
        shell += 1
    result.rows += cliffords[:shell]
    for row in cliffords[shell : len(cliffords) - shell]:
        _controlled_clifford(result, ones, *row)
    result.rows += cliffords[len(cliffords) - shell :]
    return phase_on_ones(result, ones, phase.snapped(max(tolerance, ROUNDING)))


def phase_on_ones(template: Template, wires: Sequence[int], angle: Angle) -> Template:
    """Append exp(i·angle) on the states in which all of `wires` are 1."""
    if angle.quarter_turns == 2 and len(wires) == 2:
        template.rows.append((gates.CZ, wires[0], wires[1], 1))
    elif angle.quarter_turns != 0:
        for last in range(len(wires) - 1, 0, -1):
            _controlled_rz(template, wires[:last], wires[last], angle)
            angle *= 0.5
        template.rotate("Z", wires[0], angle)
    return template


def _undoes(first: gates.Gate, second: gates.Gate) -> bool:
    return first[:3] == second[:3] and (first[0] not in (gates.S, gates.SX) or (first[3] + second[3]) % 4 == 0)


def _controlled_rz(template: Template, controls: Sequence[int], target: int, angle: Angle) -> None:
    count = len(controls)
    if count <= _MOST_CONTROLS_BY_PARITIES:
        # A Gray code adds each parity of the controls to the target in turn.
        shares = angle * 0.5**count, angle * -(0.5**count)
        for step in range(1, 2**count + 1):
            template.rotate("Z", target, shares[1 - step % 2])
            template.rows.append((gates.CX, controls[min((step & -step).bit_length(), count) - 1], target, 1))
        return
    halves = controls[: count // 2], controls[count // 2 :]
    for step in range(4):
        template.rotate("Z", target, angle * (-0.25 if step % 2 else 0.25))
        _flip_with_spare_wires(template, halves[step % 2], target, halves[1 - step % 2])


def _flip_with_spare_wires(template: Template, controls: Sequence[int], target: int, spare: Sequence[int]) -> None:
    """Lemma 7.2 of Barenco et al., quant-ph/9503016. The spare wires may be in any state, which they keep."""
    chain = [controls[0], *spare[: len(controls) - 2], target]
    rungs = [(controls[k + 1], chain[k], chain[k + 1]) for k in range(len(controls) - 1)]
    for ladder in (rungs, rungs[:-1]):
        for a, b, c in [*ladder[:0:-1], *ladder]:
            _controlled_clifford(template, [a, b], gates.X, c, c, 1)


def _controlled_clifford(template: Template, ones: list[int], op: int, a: int, b: int, w: int) -> None:
    if op == gates.SWAP:
        template.rows.append((gates.CX, b, a, 1))
        _controlled_clifford(template, ones, gates.CX, a, b, 1)
        template.rows.append((gates.CX, b, a, 1))
    elif op == gates.F:
        phase_on_ones(template.rotate("Y", a, Angle(-0.25)), [*ones, a], _HALF_TURN).rotate("Y", a, Angle(0.25))
    else:
        # Each of the others is a phase on ones, in some basis of its last wire.
        turn = {gates.X: gates.F, gates.SX: gates.F, gates.CX: gates.F, gates.Y: gates.SX}.get(op)
        template.rows += [] if turn is None else [(turn, b, b, 1)]
        angle = Angle(w / 2).snapped(0) if op in (gates.S, gates.SX) else _HALF_TURN
        phase_on_ones(template, [*ones, *dict.fromkeys((a, b))], angle)
        template.rows += [] if turn is None else [(turn, b, b, 3)]
