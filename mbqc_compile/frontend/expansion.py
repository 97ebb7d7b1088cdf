"""Write out many uses of a few templates at once."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.template import Template
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce, enforce_memory

# The table, its copies and the indices into it; for a rotation, what merging takes too.
_BYTES_PER_ROW, _BYTES_PER_ROTATION = 80, 300


def expand_uses(rows: Array, templates: Sequence[Template], operands: Sequence[int]) -> Array:
    """Replace each row (−1 − k, i, i, r) by template k, on the wires from operands[i] on, with rotations from r on."""
    sizes = np.array([len(template.rows) for template in templates])
    values = chain.from_iterable(chain.from_iterable(template.rows for template in templates))
    table = np.fromiter(values, np.int32, 4 * sizes.sum()).reshape(-1, 4)
    is_use = rows[:, 0] < 0
    numbers = -1 - rows[is_use, 0]
    counts, lengths = np.ones(len(rows), np.int64), sizes[numbers]
    counts[is_use] = lengths
    enforce("gates", int(counts.sum()), "The circuit, once expanded,")
    rotations = int(np.array([len(template.angles) for template in templates])[numbers].sum())
    enforce_memory(_BYTES_PER_ROW * int(counts.sum()) + _BYTES_PER_ROTATION * rotations, "The circuit, once expanded,")
    # A use's rows follow each other in the table, from its template's first row on.
    shifts = (np.cumsum(sizes) - sizes)[numbers] - (np.cumsum(lengths) - lengths)
    written = table.take(np.repeat(shifts, lengths) + np.arange(lengths.sum()), axis=0)
    wires, first_operand = np.array(operands, np.int32), np.repeat(rows[is_use, 1], lengths)
    for column in (1, 2):
        written[:, column] = wires.take(first_operand + written[:, column])
    written[:, 3] += np.repeat(rows[is_use, 3], lengths) * (written[:, 0] == gates.ROTATE)
    result = np.repeat(rows, counts, axis=0)
    result[np.repeat(is_use, counts)] = written
    return result
