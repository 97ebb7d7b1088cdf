"""A Stim circuit as text with every digit. Stim's own text rounds probabilities and coordinates to six."""

from __future__ import annotations

from collections.abc import Iterator

import stim


def _lines(circuit: stim.Circuit) -> Iterator[str]:
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            empty = stim.Circuit()
            empty.append(stim.CircuitRepeatBlock(item.repeat_count, stim.Circuit("TICK"), tag=item.tag))
            yield str(empty).partition("\n")[0]
            yield from ("    " + line for line in _lines(item.body_copy()))
            yield "}"
        elif arguments := item.gate_args_copy():
            # A tag may hold brackets, but no target does.
            named, _, targets = str(item).rpartition(")")
            numbers = ", ".join(repr(value).removesuffix(".0") for value in arguments)
            yield f"{named.rpartition('(')[0]}({numbers}){targets}"
        else:
            yield str(item)


def stim_text(circuit: stim.Circuit) -> str:
    text = str(circuit)
    return ("\n".join(_lines(circuit)) if "(" in text else text) + "\n"
