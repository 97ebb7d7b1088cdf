"""Match the classical results of two circuits by name: bits, Cirq keys, detectors and observables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from mbqc_compile.model.readout import UNWRITTEN, Readout

# A mask of wires, and a constant. The result is the sum of their values modulo 2.
Parity = tuple[int, int]


def bit_names(readout: Readout) -> list[str]:
    """Such as c[0]. A Cirq key that is measured again gets a prime for each earlier time."""
    names, uses = [], Counter[str]()
    for register, size in readout.registers:
        primes = "'" * uses[register] if uses[register] < 3 else f"'{uses[register]}"
        names += [f"{register or 'bit'}[{k}]{primes}" for k in range(size)]
        uses[register] += 1
    return names


def _has_loose_bits(readout: Readout) -> bool:
    return any(size and not name for name, size in readout.registers)


def _bits(readout: Readout, names: Iterable[str]) -> dict[str, tuple[int, int]]:
    return dict(zip(names, zip(readout.sources, readout.flips)))


def _named_bits(mine: Readout, theirs: Readout) -> tuple[dict[str, tuple[int, int]], dict[str, tuple[int, int]]]:
    """Bits of different SDKs, or in no register, have nothing but their positions to be matched by."""
    own, wanted = bit_names(mine), bit_names(theirs)
    if mine.style != theirs.style or (set(own) != set(wanted) and (_has_loose_bits(mine) or _has_loose_bits(theirs))):
        own = wanted[: len(own)] + [f"bit number {k}" for k in range(len(wanted), len(own))]
    return _bits(mine, own), _bits(theirs, wanted)


def unmatched_result(mine: Readout, theirs: Readout) -> str | None:
    """A result that only one of the circuits has. A Qiskit bit that is never written is no result."""
    own, wanted = _named_bits(mine, theirs)
    for readout, bits, others in ((mine, own, wanted), (theirs, wanted, own)):
        for name, bit in bits.items():
            if name not in others and (bit != (UNWRITTEN, 0) or readout.style != "qiskit"):
                return name
    if mine.style == theirs.style:
        for kind in ("detector", "observable"):
            fewer, more = sorted(len(getattr(readout, f"{kind}s")) for readout in (mine, theirs))
            if fewer < more:
                return f"{kind} {fewer}"
    return None


def in_order_of(mine: Readout, theirs: Readout) -> Readout:
    """My readout with their bits in their order, unless a result is unmatched."""
    if mine == theirs or unmatched_result(mine, theirs) is not None:
        return mine
    own, wanted = _named_bits(mine, theirs)
    bits = [own.get(name, (UNWRITTEN, 0)) for name in wanted]
    result = replace(theirs, sources=tuple(source for source, _ in bits), flips=tuple(flip for _, flip in bits))
    # Only Stim has detectors, and its bits are in order already.
    is_alike = mine.style == theirs.style
    return replace(result, detectors=mine.detectors, observables=mine.observables) if is_alike else result


def named_results(mine: Readout, theirs: Readout) -> tuple[dict[str, Parity], dict[str, Parity]]:
    """For readouts in the same order. A detector that sums the same bits in both adds nothing, and is left out."""
    groups = {name: ((bit,), (bit,)) for bit, name in enumerate(bit_names(theirs))}
    for kind in ("detector", "observable"):
        pairs = enumerate(zip(getattr(mine, f"{kind}s"), getattr(theirs, f"{kind}s")))
        groups |= {f"{kind} {number}": pair for number, pair in pairs if pair[0] != pair[1]}
    return (
        {name: _parity(mine, bits) for name, (bits, _) in groups.items()},
        {name: _parity(theirs, bits) for name, (_, bits) in groups.items()},
    )


def _parity(readout: Readout, bits: Iterable[int]) -> Parity:
    wires = constant = 0
    for bit in bits:
        wires ^= 0 if readout.sources[bit] == UNWRITTEN else 1 << readout.sources[bit]
        constant ^= readout.flips[bit]
    return wires, constant
