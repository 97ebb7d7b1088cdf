"""A plan whose qubits are a device's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Plan, Step


@dataclass(frozen=True)
class PlacedPlan(Plan):
    """Qubit q is the chip's qubit sites[q], and every two-qubit step lies on a working coupler."""

    sites: tuple[int, ...] = ()


def on_sites(
    plan: Plan, steps: list[Step], inputs: Sequence[int], outputs: Sequence[int], first: Sequence[int] = ()
) -> PlacedPlan:
    """The plan with these steps, inputs and outputs, which name the chip's qubits. Those in `first` come first."""
    sites = tuple(dict.fromkeys([*first, *inputs, *(q for step in steps for q in step[1:3]), *outputs]))
    own = {site: q for q, site in enumerate(sites)}
    steps = [(op, own[a], own[b], w) for op, a, b, w in steps]
    starts, ends = (tuple(own[q] for q in side) for side in (inputs, outputs))
    return PlacedPlan(len(sites), steps, starts, ends, plan.decoder, plan.symbols, sites=sites)


def bits_read(step: Step) -> list[int]:
    op, _, _, w = step
    return [bit for bit, _ in w.terms] if op == FEED else w.records if op == gates.ROTATE else []


def without_swaps(steps: list[Step]) -> Iterator[Step]:
    for op, a, b, w in steps:
        if op == gates.SWAP:
            yield from [(gates.CX, a, b, 1), (gates.CX, b, a, 1), (gates.CX, a, b, 1)]
        else:
            yield op, a, b, w


def split_final_measurements(steps: list[Step]) -> tuple[list[Step], list[Step]]:
    """The steps without the measurements that nothing waits for, and those measurements."""
    body: list[Step] = []
    final: list[Step] = []
    busy: set[int] = set()
    needed: set[int] = set()
    for step in reversed(steps):
        op, a, b, w = step
        if op == gates.MEASURE and a not in busy and w not in needed:
            final.append(step)
        else:
            body.append(step)
            busy.update((a, b))
            needed.update(bits_read(step))
    return body[::-1], final[::-1]
