"""A word as a constant plus weighted bits, which is the form in which it can be a gate's angle."""

from __future__ import annotations

from functools import reduce
from operator import and_, xor

from mbqc_compile.frontend.qasm.bits import ONE, Atom, Bit, Product, Word, all_of

_MOST_RESULTS_OF_A_TABLE = 10


def weighted_bits(word: Word) -> tuple[int, dict[Bit, int]]:
    """The constant and the weights. Each weight costs a conditional gate, so the shorter of two forms is taken."""
    constant, weights = 0, dict[Bit, int]()
    for k, bit in enumerate(word.bits):
        weight = -(1 << k) if word.is_signed and k == len(word.bits) - 1 else 1 << k
        if isinstance(bit, bool):
            constant += weight * bit
        elif ONE in bit:
            constant += weight
            weights[bit - {ONE}] = weights.get(bit - {ONE}, 0) - weight
        else:
            weights[bit] = weights.get(bit, 0) + weight
    forms = [(constant, {bit: weight for bit, weight in weights.items() if weight})]
    atoms = _atoms_of(word) if word.type.kind == "angle" else None
    if atoms and Product in map(type, atoms):
        forms.append(_interpolated(word, atoms))
    return min(forms, key=lambda form: len(form[1]))


def _atoms_of(word: Word) -> list[Atom] | None:
    """All that the word is made of, each after its factors. None if that holds too many results."""
    found, results = {ONE}, 0
    pending = [atom for bit in word.bits if not isinstance(bit, bool) for atom in bit]
    while pending:
        if (atom := pending.pop()) in found:
            continue
        found.add(atom)
        if isinstance(atom, Product):
            pending += [part for factor in atom.factors for part in factor]
        elif (results := results + 1) > _MOST_RESULTS_OF_A_TABLE:
            return None
    return sorted(found - {ONE}, key=lambda atom: atom.serial)


def _interpolated(word: Word, atoms: list[Atom]) -> tuple[int, dict[Bit, int]]:
    """The polynomial in the results, from the word's value in every case. A sum of 64-bit angles has few terms."""
    results = [atom for atom in atoms if not isinstance(atom, Product)]
    cases = range(2 ** len(results))
    # Bit c of a truth table is the value in case c, where result k is bit k of c.
    tables = {result: sum((case >> k & 1) << case for case in cases) for k, result in enumerate(results)}
    tables[ONE] = (1 << len(cases)) - 1

    def table(bit: Bit) -> int:
        return tables[ONE] * bit if isinstance(bit, bool) else reduce(xor, map(tables.__getitem__, bit))

    for atom in atoms:
        if isinstance(atom, Product):
            tables[atom] = reduce(and_, map(table, atom.factors))
    columns = list(map(table, word.bits))
    values = [sum((column >> case & 1) << k for k, column in enumerate(columns)) for case in cases]
    for k in range(len(results)):
        for case in cases:
            if case >> k & 1:
                values[case] -= values[case ^ 1 << k]
    return values[0], {
        all_of(frozenset([result]) for k, result in enumerate(results) if case >> k & 1): values[case]
        for case in cases[1:]
        if values[case]
    }
