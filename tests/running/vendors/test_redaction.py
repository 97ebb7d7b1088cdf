from types import SimpleNamespace

import cirq
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from vendor_cases import KEY, pair

import mbqc_compile as mbqc
from mbqc_compile.running.vendors.redaction import redacted


def test_a_long_error_shows_no_part_of_a_credential(monkeypatch):
    class Leaky(cirq.Sampler):
        def run_sweep(self, *_, **__):
            raise RuntimeError("x" * 490 + KEY)

    monkeypatch.setenv("VENDOR_TOKEN", KEY)
    with pytest.raises(mbqc.MBQCError, match=r"x\*\*\*") as caught:
        mbqc.run(pair(), Leaky())
    assert KEY[:8] not in str(caught.value)


def test_a_backend_that_fails_to_open_shows_no_credential(monkeypatch):
    def leak(*_):
        raise RuntimeError(f"rejected {KEY}")

    class Lazy(GenericBackendV2):
        account = None

        @property
        def target(self):
            return leak() if self.account else super().target

    backend = Lazy(2)
    backend.account = SimpleNamespace(token=KEY)
    monkeypatch.setattr("qiskit_ibm_runtime.QiskitRuntimeService", leak)
    for given in (backend, "ibm:ibm_somewhere"):
        with pytest.raises(mbqc.MBQCError, match="RuntimeError") as caught:
            mbqc.run(pair(), given)
        assert KEY not in str(caught.value) and caught.value.__suppress_context__


@pytest.mark.parametrize("text", ["Bearer {}", "?api_key={}&x=1", "{{'token': '{}'}}", "https://me:{}@host/jobs"])
def test_a_credential_is_known_by_its_place_in_the_text(text):
    assert KEY not in redacted(text.format(KEY), None)
