"""A qubit frame in Python integers, for passes that decide each gate from the gates before it."""

from __future__ import annotations

from mbqc_compile.algebra import gates

Pauli = tuple[int, int, int]  # i^phase X^x Z^z as (x, z, phase), with a bit for each qubit


def anticommute(left: Pauli, right: Pauli) -> bool:
    return bool(((left[0] & right[1]) ^ (left[1] & right[0])).bit_count() & 1)


def _product(left: Pauli, right: Pauli, phase: int = 0) -> Pauli:
    phase += left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], phase & 3


_IDENTITY = (0, 0, 0)


class RunningFrame:
    """x[q] and z[q] are U†X_qU and U†Z_qU for the gates U applied so far."""

    def __init__(self, wires: int) -> None:
        self.x: list[Pauli] = [(1 << q, 0, 0) for q in range(wires)]
        self.z: list[Pauli] = [(0, 1 << q, 0) for q in range(wires)]
        self._sources = wires

    def restart(self, q: int) -> None:
        """Put a new qubit on wire q."""
        self.x[q], self.z[q] = (1 << self._sources, 0, 0), (0, 1 << self._sources, 0)
        self._sources += 1

    def apply(self, op: int, a: int, b: int, w: int) -> None:
        x, z = self.x, self.z
        if op == gates.CX:
            x[a], z[b] = _product(x[a], x[b]), _product(z[b], z[a])
        elif op == gates.F:
            x[a], z[a] = z[a], x[a]
        elif op == gates.CZ:
            x[a], x[b] = _product(x[a], z[b]), _product(x[b], z[a])
        elif op == gates.S:
            x[a] = _product(x[a], z[a] if w & 1 else _IDENTITY, -w)
        elif op == gates.SX:
            z[a] = _product(z[a], x[a] if w & 1 else _IDENTITY, -w)
        elif op == gates.SWAP:
            x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
        else:
            x[a] = _product(x[a], _IDENTITY, 2 * (op in (gates.Z, gates.Y)))
            z[a] = _product(z[a], _IDENTITY, 2 * (op in (gates.X, gates.Y)))


def onto_one_qubit(letters: dict[int, str]) -> tuple[list[gates.Gate], int]:
    """Gates that turn a product of X, Y and Z into Z on one qubit, with its sign, and that qubit."""
    *others, target = letters
    turns = {"X": gates.F, "Y": gates.SX}
    rows = [(turns[letter], q, q, 1) for q, letter in letters.items() if letter in turns]
    return rows + [(gates.CX, q, target, 1) for q in others], target
