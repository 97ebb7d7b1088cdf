import json
import pickle
import zipfile
from pathlib import Path

import pytest
from pickled_values import seen

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("pickles-*.zip"))
CASES = [(path, file.stem) for path in FIXTURES for file in zipfile.Path(path).iterdir() if file.suffix == ".pickle"]


@pytest.mark.parametrize(("fixture", "name"), CASES, ids=lambda part: getattr(part, "stem", part))
def test_a_released_pickle_opens_and_shows_what_it_showed(fixture, name):
    data = zipfile.Path(fixture, f"{name}.pickle").read_bytes()
    if b"stim._stim_sse2" in data:
        pytest.importorskip("stim._stim_sse2", reason="Stim pickles its circuits by the kind of processor")
    value, expected = pickle.loads(data), json.loads(zipfile.Path(fixture, f"{name}.json").read_bytes())
    assert seen(value) == expected == seen(pickle.loads(pickle.dumps(value)))
