"""Find IBM's jobs again, and read their results."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import Decoder
from mbqc_compile.backend.to_qiskit import register_layout
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import Archive, JobFailedError
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import import_extra

_FAILURES = ("RuntimeJobFailureError", "RuntimeInvalidStateError", "RuntimeJobMaxTimeoutError")


class IBMArchive(Archive):
    def __init__(self, name: str) -> None:
        self.name, self.service = name, import_extra("qiskit_ibm_runtime", "ibm").QiskitRuntimeService()

    def retrieve(self, job_id: str) -> Any:
        return self.service.job(job_id)

    def layout_of_version_1(self, decoder: Decoder) -> Any:
        return register_layout(decoder, set())

    def reply(self, job: Any, circuits: int) -> Reply:
        return reply_of(job)


def reply_of(job: Any) -> Reply:
    try:
        # The client gives None for an empty reply.
        return decoded_by_client(job.result() or ())
    except (AttributeError, LookupError, TypeError, ValueError):
        return _reply_from_text(job.result(decoder=_Undecoded))
    except Exception as error:
        if type(error).__name__ in _FAILURES:
            raise JobFailedError(str(error)) from None
        raise


def decoded_by_client(result: Any) -> Reply:
    results = [
        {name: _values(array.to_bool_array(order="little")) for name, array in pub.data.items()} for pub in result
    ]
    return {"kind": "registers", "results": results}


def _values(bits: Array) -> list[int]:
    """Each shot's value, from a row of bits with the least significant first."""
    rows = np.packbits(bits.reshape(-1, bits.shape[-1]), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


class _Undecoded:
    """A result decoder that leaves the service's text as it is."""

    @staticmethod
    def is_applicable(text: str) -> bool:
        return False


def _reply_from_text(text: str) -> Reply:
    """The service's own text, where the client cannot decode it, and the registers if they can be read from it."""
    results = []
    with suppress(ImportError, LookupError, TypeError, ValueError):
        from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder

        results = [{name: _values(bits) for name, bits in item.items()} for item in ExecutorResultDecoder.decode(text)]
    return {"kind": "registers", "results": results, "text": text}
