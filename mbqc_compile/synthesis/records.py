"""Records: a few named numbers that a kernel may change, alone or as the entries of an array."""

from __future__ import annotations

from typing import Any

import numpy as np

# NumPy's types do not know a record's fields.
Record = Any


def record_type(**fields: Any) -> np.dtype:
    """The type whose fields are attributes, in compiled code and in Python alike."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def new_record(kind: np.dtype, **values: float) -> Record:
    """A record with these values, and zero in its other fields."""
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record
