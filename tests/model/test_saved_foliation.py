"""Version 2 of the saved pattern, which only foliated patterns use."""

import json
from pathlib import Path

import pytest
import stim

import mbqc_compile as mbqc

# A rotated surface code of distance 3, over two rounds.
FIXTURE = Path(__file__).parents[1] / "fixtures" / "pattern-v2.json"
MEMORY = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=2)


def test_the_released_file_opens_with_its_distance_and_coordinates():
    circuit = mbqc.emit(mbqc.load(FIXTURE), "stim", noise=0.001).circuit
    assert len(circuit.shortest_graphlike_error()) == 3
    assert circuit.get_detector_coordinates() == MEMORY.get_detector_coordinates()
    pairs = [
        [target.value for target in pair] for item in circuit if item.name == "CZ" for pair in item.target_groups()
    ]
    edges = json.loads(FIXTURE.read_text())["edges"]
    assert pairs[: len(edges)] == [edge[:2] for edge in edges] != sorted(edge[:2] for edge in edges)


@pytest.mark.parametrize("source", [MEMORY, *map(stim.Circuit, ["", "H 0", "MPP X0*Y1\nM 0\nCY rec[-2] 1\nCX 0 1"])])
def test_a_foliated_pattern_comes_back_whole(source):
    pattern = mbqc.compile(source, "foliated")
    pattern.save("saved.json")
    content = json.loads(Path("saved.json").read_text())
    Path("indented.json").write_text(json.dumps(content, indent=1))
    assert content["version"] == 2 and mbqc.load("saved.json") == mbqc.load("indented.json") == pattern


def test_other_patterns_stay_at_version_1():
    foliated = mbqc.compile(MEMORY, "foliated")
    for pattern in (mbqc.compile(MEMORY, "width"), mbqc.reduce(foliated)):
        pattern.save("saved.json")
        assert json.loads(Path("saved.json").read_text())["version"] == 1


@pytest.mark.parametrize(
    ("field", "change", "message"),
    [
        ("edges", lambda edges: edges[::-1], "'edges' must be in an order of time"),
        ("edges", lambda edges: edges + edges[:1], "'edges' must be a list of different"),
        ("qubits", lambda qubits: qubits[1:], "'qubits' must be a list of"),
        ("qubits", lambda qubits: [-2, *qubits[1:]], "'qubits' must be made of whole numbers"),
        ("detector_coordinates", lambda points: points[1:], "a list for each detector"),
        ("qubit_coordinates", lambda points: [["1"]], "'qubit_coordinates' must be a finite number"),
        ("version", lambda _: 1, "unknown fields"),
        ("version", lambda _: 3, "upgrade"),
    ],
)
def test_a_damaged_file_is_refused(field, change, message):
    content = json.loads(FIXTURE.read_text())
    Path("damaged.json").write_text(json.dumps(content | {field: change(content[field])}))
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.load("damaged.json")
