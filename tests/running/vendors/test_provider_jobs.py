"""A Qiskit provider that is none of the four vendors."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from typer.testing import CliRunner
from vendor_cases import as_version_1, lopsided

import mbqc_compile as mbqc
from mbqc_compile.cli.commands import app

pytestmark = pytest.mark.filterwarnings("ignore:.*has no QubitProperties")


@pytest.fixture
def interrupted(monkeypatch):
    """Leaves job.json waiting for a job at a provider in the module named, and gives the backend."""
    jobs = {}

    class Remote(GenericBackendV2):
        def run(self, circuits, **options):
            job = super().run(circuits, **options)
            jobs[job.job_id()] = job
            return SimpleNamespace(job_id=job.job_id, result=lambda: 1 / 0)

        def retrieve_job(self, job_id):
            return jobs[job_id]

    class Provider:
        def get_backend(self, name):
            backend = Remote(6, noise_info=False, seed=1)
            backend.name, backend._provider = name, self
            return backend

    def start(module):
        Provider.__module__, Provider.__qualname__ = module, "Provider"
        monkeypatch.setitem(sys.modules, module, SimpleNamespace(Provider=Provider))
        backend = Provider().get_backend("far")
        with pytest.raises(mbqc.MBQCError, match="mbqc-compile result"):
            mbqc.run(lopsided(), backend, 12, job_file="job.json")
        return backend

    return start


def result(*options):
    return CliRunner().invoke(app, ["result", "job.json", *options], catch_exceptions=False).stdout


def test_result_finds_a_qiskit_plugins_provider_by_itself(interrupted):
    interrupted("qiskit_elsewhere")
    assert result() == "011  12\n"


def test_a_file_cannot_have_any_other_module_imported(interrupted):
    interrupted("elsewhere")
    with pytest.raises(mbqc.MBQCError, match=r"-b qiskit:elsewhere.Provider:far"):
        result()
    assert result("-b", "qiskit:elsewhere.Provider:far") == "011  12\n"


def test_a_file_of_version_1_names_no_provider(interrupted):
    backend = interrupted("elsewhere")
    as_version_1("job.json")
    Path("job.json").write_text(Path("job.json").read_text().replace("qiskit:elsewhere.Provider:", ""))
    with pytest.raises(mbqc.MBQCError, match="at which provider"):
        mbqc.fetch("job.json")
    assert mbqc.fetch("job.json", backend)[0].counts == {"011": 12}
