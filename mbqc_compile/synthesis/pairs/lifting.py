"""Find the rotations about pairs of qubits in a network, however its gates spell them."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from mbqc_compile.synthesis.networks.blocks import grouped
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork


def _codes_in(pauli: int) -> list[int]:
    """The factors of a Pauli with two bits for each wire, but no more than three."""
    codes: list[int] = []
    while pauli and len(codes) < 3:
        wire = (pauli.bit_length() - 1) >> 1
        letter = pauli >> 2 * wire
        codes.append(4 * wire + letter)
        pauli ^= letter << 2 * wire
    return codes


def _pulled_back(network: PauliNetwork, kept: Container[int]) -> PauliNetwork | None:
    """Move all gates but the `kept` steps to the end, as in the rotation form.

    That fails unless each step is then on two wires at most, and the gates at the end only rename wires and letters.
    """
    frame = [(code & 3) << 2 * (code >> 2) for code in range(4 * network.wires)]
    steps = []
    for index, (a, b, number) in enumerate(network.steps.tolist()):
        if number != GATE:
            codes = _codes_in(frame[a] if a == b else frame[a] ^ frame[b])
        elif index in kept:
            codes = _codes_in(frame[a]) + _codes_in(frame[b])
        else:
            for own, other in ((a, frame[b]), (b, frame[a])):
                for letter in (1, 2, 3):
                    if letter != own & 3:
                        frame[own & ~3 | letter] ^= other
            continue
        if len(codes) > 2:
            return None
        steps.append((codes[0], codes[-1], number))
    outputs = [_codes_in(frame[code]) or [_codes_in(frame[code + 1])[0] & ~3] for code in range(len(frame))]
    if any(len(codes) > 1 for codes in outputs):
        return None
    tail = np.array(outputs).ravel()[network.tail]
    return PauliNetwork(np.array(steps, np.int64).reshape(-1, 3), network.head, tail)


def as_pairs(network: PauliNetwork) -> PauliNetwork | None:
    """The rotation form, if all its axes are on one or two qubits and no gate is left. It may permute the wires."""
    return _pulled_back(network, ())


def with_pairs(network: PauliNetwork) -> PauliNetwork:
    """The same for each block by itself. Gates stay unless a copy follows in their block, with rotations between."""
    of_step = grouped(network.steps, network.wires)[0]
    indices = np.flatnonzero(network.steps[:, 2] == GATE)
    kept, opened = set(indices.tolist()), dict[int, tuple[int, list[int]]]()
    for index, block, codes in zip(indices.tolist(), of_step[indices].tolist(), network.steps[indices, :2].tolist()):
        earlier, earlier_codes = opened.pop(block, (None, None))
        if earlier_codes == sorted(codes):
            kept -= {earlier, index}
        else:
            opened[block] = index, sorted(codes)
    return _pulled_back(network, kept) or network
