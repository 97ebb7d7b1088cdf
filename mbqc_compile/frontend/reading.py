"""Read a circuit of any SDK."""

from __future__ import annotations

from typing import Any

from mbqc_compile.frontend.builder import ReadOptions
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.garbage import collection_paused
from mbqc_compile.support.limits import within_memory
from mbqc_compile.support.sdks import is_instance, sdk_of


def require_sdk(source: Any) -> str:
    sdk = sdk_of(source)
    if sdk is None:
        raise MBQCError(
            f"Expected a Qiskit, Cirq or Stim circuit, not a {type(source).__name__}. "
            "To open a file, use mbqc_compile.load(path)."
        )
    return sdk


@collection_paused()
@within_memory("The circuit, once expanded,")
def read_unmerged(source: Any, tolerance: float = DEFAULT_TOLERANCE, drop_noise: bool = False) -> Circuit:
    if is_instance(source, "qiskit.quantum_info", "Clifford"):
        source = source.to_circuit()
    sdk, options = require_sdk(source), ReadOptions(check_tolerance(tolerance), bool(drop_noise))
    try:
        if sdk == "qiskit":
            from mbqc_compile.frontend.qiskit.reader import read_qiskit

            return read_qiskit(source, options)
        if sdk == "cirq":
            from mbqc_compile.frontend.cirq.reader import read_cirq

            return read_cirq(source, options)
        from mbqc_compile.frontend.stim.reader import read_stim

        return read_stim(source, options)
    except RecursionError:
        raise LimitError("A gate or condition is nested too deeply for Python. Flatten it.") from None


@within_memory("The circuit, once expanded,")
def read_circuit(source: Any, tolerance: float = DEFAULT_TOLERANCE, drop_noise: bool = False) -> Circuit:
    """The gate list of a circuit, with its rotations merged."""
    return merge_rotations(read_unmerged(source, tolerance, drop_noise), tolerance)
