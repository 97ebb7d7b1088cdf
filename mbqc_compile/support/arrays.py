"""The type of a NumPy array, and arrays that cannot change."""

from __future__ import annotations

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def frozen(values: Any, dtype: Any) -> Array:
    """A read-only C array. The caller gives up `values`, which is not copied if it already fits."""
    array = np.ascontiguousarray(values, dtype=dtype)
    array.setflags(write=False)
    return array
