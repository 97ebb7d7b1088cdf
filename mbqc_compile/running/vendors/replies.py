"""Decode a vendor's result from the plain data in which a job file keeps it. This needs no client and no account."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from mbqc_compile.running.device import Prepared
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

# "kind" names a decoder below, and "results" has an entry for each circuit.
Reply = dict[str, Any]


def _bits_of(values: list[int], width: int) -> Array:
    """A row for each number, least significant bit first."""
    size = width // 8 + 1
    data = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in values), np.uint8)
    return np.unpackbits(data.reshape(len(values), size), axis=1, count=width, bitorder="little")


def _repeated(rows: Array, counts: list[int] | Array) -> Array:
    enforce("entries", int(sum(counts)) * max(1, rows.shape[1]), "The job's result")
    return np.repeat(rows, counts, axis=0)


def _by_qubit(measured: Array, columns: dict[int, int], circuit: Prepared) -> Array:
    """The layout pairs each bit with the qubit that is read into it. Any other bit is 0."""
    raw = np.zeros((len(measured), circuit.bits), np.uint8)
    for bit, qubit in circuit.layout:
        raw[:, bit] = measured[:, columns[qubit]]
    return raw


def _counts(result: dict[str, int], circuit: Prepared, reply: Reply) -> Array:
    """Qiskit's counts, keyed in binary or hexadecimal."""
    values = [int(key, 16) if key.startswith("0x") else int(key.replace(" ", ""), 2) for key in result]
    width = max(circuit.bits, *(value.bit_length() for value in values))
    return _repeated(_bits_of(values, width)[:, : circuit.bits], [round(count) for count in result.values()])


def _registers(result: dict[str, list[int]], circuit: Prepared, reply: Reply) -> Array:
    """IBM's value of each register in each shot. The reply's order means nothing, so the layout names them."""
    return np.hstack([_bits_of(result[name], size) for name, size in circuit.layout])


def _records(result: dict[str, list[Any]], circuit: Prepared, reply: Reply) -> Array:
    """Google's records, one key for each measured bit."""
    raw = np.zeros((len(next(iter(result.values()))), circuit.bits), np.uint8)
    for key, bits, flips in circuit.layout:
        raw[:, bits] = np.array(result[key], np.int64).reshape(len(raw), -1) ^ flips
    return raw


def _measurements(result: dict[str, Any], circuit: Prepared, reply: Reply) -> Array:
    """Braket's shots, with a column for each of "qubits"."""
    if "failure" in result:
        raise MBQCError(f"A circuit of the task failed: {result['failure']}")
    measured, wanted = np.array(result["shots"]), list(dict.fromkeys(qubit for _, qubit in circuit.layout))
    if measured.shape[1] == len(wanted) and not set(wanted) <= set(result["qubits"]):
        # The service has renamed the qubits, and keeps the order in which they were measured.
        return _by_qubit(measured, {qubit: k for k, qubit in enumerate(wanted)}, circuit)
    return _by_qubit(measured, {qubit: k for k, qubit in enumerate(result["qubits"])}, circuit)


def _probabilities(result: dict[str, float], circuit: Prepared, reply: Reply) -> Array:
    """IonQ's rounded probabilities: the simulator's are sampled, and a device's are its shots' frequencies."""
    values, shots = [int(key) for key in result], reply["shots"]
    chances = np.array(list(result.values()), float)
    chances /= chances.sum()
    if reply["seed"] is not None:
        counts = np.random.default_rng([reply["seed"], reply["position"]]).multinomial(shots, chances)
    else:
        counts = np.floor(chances * shots).astype(np.int64)
        counts[np.argsort(counts - chances * shots, kind="stable")[: shots - counts.sum()]] += 1
    width = max(*(qubit + 1 for _, qubit in circuit.layout), *(value.bit_length() for value in values))
    return _by_qubit(_repeated(_bits_of(values, width), counts), {q: q for q in range(width)}, circuit)


_DECODERS: dict[str, Callable[[Any, Prepared, Reply], Array]] = {
    decoder.__name__[1:]: decoder for decoder in (_counts, _registers, _records, _measurements, _probabilities)
}


def decode_reply(reply: Reply, circuits: list[Prepared]) -> list[Array]:
    """Each circuit's raw bits, a row for each shot."""
    try:
        decoder, results = _DECODERS[reply["kind"]], reply["results"]
        if len(results) != len(circuits):
            raise MBQCError(f"The vendor's result has {len(results)} circuits, and the job had {len(circuits)}.")
        pairs = enumerate(zip(results, circuits))
        return [decoder(result, circuit, {**reply, "position": k}) for k, (result, circuit) in pairs]
    except (ArithmeticError, AttributeError, LookupError, StopIteration, TypeError, ValueError) as error:
        raise MBQCError(f"The vendor's result does not fit the circuit ({type(error).__name__}: {error}).") from None


def is_empty(reply: Reply) -> bool:
    return not any(reply["results"]) and not reply.get("text")


def is_from_vendor(reply: Reply) -> bool:
    """False where a file was damaged, or written by a later version."""
    return reply.get("kind") in list(_DECODERS) and isinstance(reply.get("results"), list)
