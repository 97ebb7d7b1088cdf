"""Weyl operators from the forms in which users have them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Paulis, stack
from mbqc_compile.algebra.weyl import Weyl, to_paulis
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce
from mbqc_compile.support.sdks import is_instance

if TYPE_CHECKING:
    import cirq
    import stim
    from numpy.typing import ArrayLike
    from qiskit.quantum_info import Pauli, SparsePauliOp
    from scipy.sparse import sparray, spmatrix

    Matrix: TypeAlias = ArrayLike | sparray | spmatrix
    Operator: TypeAlias = (
        str | Weyl | Sequence[int] | Pauli | SparsePauliOp | stim.PauliString | cirq.PauliString | cirq.DensePauliString
    )
    Operators: TypeAlias = Iterable[Operator] | Matrix | tuple[Matrix, Matrix]

_PAULI_STRING = re.compile(r"([+-]?)([IXYZ_]+)")
_SIGNS = {1: "+", -1: "-"}


def _signed(letters: str, sign: complex, item: Any) -> str:
    if sign not in _SIGNS:
        raise MBQCError(f"{item} has the factor {sign}. A stabilizer has the sign +1 or -1.")
    return _SIGNS[int(sign.real)] + letters


def _cirq_wires(items: list[Any]) -> dict[Any, int]:
    qubits = sorted({q for item in items if is_instance(item, "cirq", "PauliString") for q in item.qubits})
    on_a_line = all(is_instance(q, "cirq", "LineQubit") and q.x >= 0 for q in qubits)
    return {q: q.x if on_a_line else k for k, q in enumerate(qubits)}


def _as_text(item: Any, wires: dict[Any, int], size: int) -> Any:
    """An SDK's Pauli as a string with qubit 0 first; anything else as it is."""
    if is_instance(item, "stim", "PauliString"):
        return _signed(str(item).lstrip("+-i"), item.sign, item)
    if is_instance(item, "qiskit.quantum_info", "SparsePauliOp") and len(item) == 1:
        return _signed(item.paulis[0].to_label()[::-1], complex(item.coeffs[0]), item)
    if is_instance(item, "qiskit.quantum_info", "Pauli"):
        return _signed(item.to_label().lstrip("-i")[::-1], (1, -1j, -1, 1j)[item.phase], item)
    if is_instance(item, "cirq", "BaseDensePauliString"):
        return _signed("".join("IXYZ"[k] for k in item.pauli_mask), complex(item.coefficient), item)
    if is_instance(item, "cirq", "PauliString"):
        letters = {wires[q]: str(pauli) for q, pauli in item.items()}
        size = size or max(wires.values(), default=0) + 1
        enforce("qubits", size, "The code")
        return _signed(
            "".join(letters.get(q, "I") for q in range(max(size, *letters, 0))),
            complex(item.coefficient),
            item,
        )
    return item


def _from_strings(strings: list[str], d: int, what: str) -> Paulis:
    matches = [_PAULI_STRING.fullmatch(text.replace(" ", "").upper().replace("\u2212", "-")) for text in strings]
    for k, (text, match) in enumerate(zip(strings, matches)):
        if match is None or (text.lstrip("+-").startswith("i") and text[-1].isupper()):
            raise MBQCError(f"{what} {k}, {text[:60]!r}, is no Pauli string. Write a sign and letters, as in '-XZZXI'.")
        if d != 2 and (match[1] == "-" or "Y" in match[2]):
            raise MBQCError(f"{what} {k}, {text[:60]!r}, has Y or a sign, which are for qubits. Use a check matrix.")
    rows = [match[2] for match in matches if match]
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise MBQCError(f"{what} {k} has {len(row)} letters, but the first has {len(rows[0])}. Pad it with I.")
    enforce("qubits", len(rows[0]), "The code")
    letters = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
    x, z = (((letters == ord(axis)) | (letters == ord("Y"))).astype(field.dtype(d)) for axis in "XZ")
    return Paulis.canonical(x, z, d).times_omega(np.array([match[1] == "-" for match in matches if match], int))


def from_check_matrix(matrix: Any, d: int) -> Paulis:
    """Each row (x|z) is X^x Z^z, with the phase that makes it a product of I, X, Y and Z for qubits."""
    rows = field.mod(field.integers(matrix, "A check matrix"), d)
    if rows.ndim != 2 or rows.shape[1] % 2 or not rows.shape[1]:
        raise MBQCError(f"A check matrix has a row (x|z) of 2n entries for each generator, not the shape {rows.shape}.")
    enforce("qubits", rows.shape[1] // 2, "The code")
    x, z = np.hsplit(rows, 2)
    return Paulis.canonical(x, z, 2) if d == 2 else Paulis(d, x, z, np.zeros(len(rows), np.int64))


def from_css(x_checks: Any, z_checks: Any, d: int) -> Paulis:
    hx, hz = field.integers(x_checks, "The X checks"), field.integers(z_checks, "The Z checks")
    sizes = {checks.shape[-1] if checks.ndim == 2 else None for checks in (hx, hz) if checks.shape != (0,)}
    if len(sizes) != 1 or None in sizes:
        raise MBQCError(
            f"The X and Z checks must be matrices of one width, not of the shapes {hx.shape} and {hz.shape}."
        )
    hx, hz = (checks.reshape(-1, *sizes) for checks in (hx, hz))
    return stack(from_check_matrix(np.hstack([hx, 0 * hx]), d), from_check_matrix(np.hstack([0 * hz, hz]), d))


def _is_matrix(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return not item or isinstance(item[0], list | tuple | np.ndarray)
    return getattr(item, "ndim", 0) == 2


def read_operators(source: Any, d: int, what: str, size: int = 0) -> Paulis:
    """From strings, an SDK's Paulis, Weyl operators, a check matrix or a CSS pair; on `size` qudits, if given."""
    if isinstance(source, str) or not (isinstance(source, Iterable) or hasattr(source, "__getitem__")):
        raise MBQCError(f"Expected a list of {what.lower()}s, such as ['XX', 'ZZ'], not {source!r}.")
    if _is_matrix(source) and not isinstance(source, list | tuple):
        operators = from_check_matrix(source, d)
    elif not (items := list(source)):
        if not size:
            raise MBQCError("There is no stabilizer to tell the number of qudits. Give at least the identity.")
        operators = from_check_matrix(np.zeros((0, 2 * size), int), d)
    elif len(items) == 2 and all(map(_is_matrix, items)):
        operators = from_css(*items, d)  # type: ignore[call-arg]
    elif all(isinstance(item, Weyl) for item in items):
        if {(item.d, len(item.p)) for item in items} != {(d, len(items[0].p))}:
            raise MBQCError(f"Every {what.lower()} must have dimension {d} and the same length. Pass d=.")
        operators = to_paulis(items, len(items[0].p), d)
    elif all(isinstance(item, str) for item in items):
        operators = _from_strings(items, d, what)
    else:
        wires = _cirq_wires(items)
        texts = [_as_text(item, wires, size) for item in items]
        is_text = all(isinstance(text, str) for text in texts)
        operators = _from_strings(texts, d, what) if is_text else from_check_matrix(texts, d)
    if size and operators.x.shape[1] != size:
        raise MBQCError(f"The {what.lower()}s act on {operators.x.shape[1]} qudits, but the code has {size}.")
    if d == 2 and (odd := np.flatnonzero((operators.phase + field.row_dots(operators.x, operators.z, 2)) % 2)).size:
        raise MBQCError(f"{what} {odd[0]} is not Hermitian. Multiply it by i.")
    return operators
