import json
import shutil
from pathlib import Path

import pytest
import stim

import mbqc_compile as mbqc

FIXTURES = Path(__file__).parent.parent / "fixtures"


def test_a_file_of_version_1_opens_and_is_left_as_it_is():
    shutil.copy(FIXTURES / "job-v1.json", "job.json")
    fetched = mbqc.fetch("job.json")
    assert fetched[0].counts == {"01": 8} and fetched.verification is None
    assert Path("job.json").read_bytes() == (FIXTURES / "job-v1.json").read_bytes()


def test_a_file_of_version_2_gives_its_verdict_with_no_account():
    fetched = mbqc.fetch(FIXTURES / "job-v2.json")
    assert [sum(result.counts.values()) for result in fetched] == [16] * 4
    assert (fetched.verification.verdict, fetched.verification.fidelity) == ("consistent", 1)


def test_the_saved_verdict_is_the_one_that_verify_gave():
    source, other = stim.Circuit("H 0\nCX 0 1"), stim.Circuit("H 0\nCZ 0 1")
    result = mbqc.verify(mbqc.compile(other), "stim", 64, source, job_file="job.json")
    assert not result.passed and mbqc.fetch("job.json").verification == result


@pytest.mark.parametrize(
    "damage",
    [{"check": {}}, {"check": 3}, {"job_sizes": [1]}, {"replies": []}, {"replies": [{"kind": "?"}]}, {"version": 3}],
)
def test_a_damaged_file_gets_a_clear_error(damage):
    Path("job.json").write_text(json.dumps(json.loads((FIXTURES / "job-v2.json").read_text()) | damage))
    with pytest.raises(mbqc.MBQCError, match=r"job\.json"):
        mbqc.fetch("job.json")
