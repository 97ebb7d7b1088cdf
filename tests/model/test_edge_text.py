import json

import numpy as np
import pytest
from dynamic_circuits import random_adaptive

import mbqc_compile as mbqc
from mbqc_compile.model.edge_text import parse_with_edges, write_edges
from mbqc_compile.support.errors import MBQCError


def document(edges):
    return f'{{\n"edges": {edges},\n"d": 2\n}}\n'


@pytest.mark.parametrize("count", [0, 1, 70_000])
def test_edges_are_plain_json_and_come_back(count):
    triples = np.random.default_rng(0).integers(10**6, size=(count, 3))
    text = document(write_edges(triples[:, :2], triples[:, 2]))
    assert json.loads(text)["edges"] == np.array(parse_with_edges(text, "file")["edges"]).tolist() == triples.tolist()


@pytest.mark.parametrize("edges", ["[[0, 1, 1]]", "[[0,1]]", "[[0,-1,1]]", "[[0,1.5,1]]", '[[0,"1",1]]'])
def test_other_json_is_read_as_it_is(edges):
    assert parse_with_edges(document(edges), "file") == json.loads(document(edges))


@pytest.mark.parametrize("edges", ["[[0,,1]]", "[[0,1,1]2,[1,2,1]]", "[1[0,1,1]]", "[[0,1,1],]"])
def test_broken_json_is_refused(edges):
    with pytest.raises(MBQCError, match="line 2: not valid JSON"):
        parse_with_edges(document(edges), "file")


def test_a_long_pattern_is_saved_and_loaded_in_any_order_of_its_edges(tmp_path):
    pattern, path = mbqc.compile(random_adaptive(4, 1500, 0)), tmp_path / "long.json"
    pattern.save(path)
    assert mbqc.load(path) == pattern
    content = json.loads(path.read_text())
    path.write_text(json.dumps(content | {"edges": content["edges"][::-1]}))
    assert mbqc.load(path) == pattern
