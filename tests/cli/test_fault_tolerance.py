from pathlib import Path

import pytest
import stim
from qiskit import QuantumCircuit, qasm3, qpy

import mbqc_compile as mbqc

MEMORY = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=2)


@pytest.fixture(autouse=True)
def memory_file():
    MEMORY.to_file("memory.stim")


def test_a_noisy_circuit_from_a_source_or_from_its_saved_pattern(cli):
    expected = mbqc.emit(mbqc.compile(MEMORY, "foliated"), "stim", reuse=True, noise=0.00123456789).circuit
    assert "vertices: 59" in cli("compile memory.stim --objective foliated -o saved.json")
    for source in ("memory.stim --objective foliated", "saved.json"):
        cli(f"compile {source} --reuse --noise 0.00123456789 -o noisy.stim")
        assert stim.Circuit.from_file("noisy.stim") == expected
    cli("compile saved.json --objective vertices -o reduced.json")
    assert mbqc.load("reduced.json") == mbqc.reduce(mbqc.load("saved.json"))


def test_a_foliated_pattern_is_drawn_alone(cli):
    stim.Circuit("H 0\nCX 0 1").to_file("pair.stim")
    cli("draw pair.stim --objective foliated -o pair.svg")
    assert "layer 1" in Path("pair.svg").read_text() and "lattice" not in Path("pair.svg").read_text()


@pytest.mark.parametrize("objective", ["vertices", "non_pauli"])
def test_pauli_products_are_written_as_qpy(cli, objective):
    source = QuantumCircuit(3, 3)
    source.ccx(0, 1, 2)
    source.measure(2, 2)
    with source.if_test((2, 1)):
        source.t(0)
    source.h([0, 2])
    source.measure([0, 1], [0, 1])
    Path("source.qasm").write_text(qasm3.dumps(source))
    cli(f"compile source.qasm --objective {objective} --stage pauli_products -o products.qpy")
    with open("products.qpy", "rb") as file:
        (written,) = qpy.load(file)
    expected = mbqc.extract(source if objective == "vertices" else mbqc.compile(source, objective), "pauli_products")
    assert written == expected and written.metadata == expected.metadata


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--noise 0.1", "Add -o FILE.stim"),
        ("--noise 0.1 -o out.json", "Add -o FILE.stim"),
        ("--noise 2 -o out.stim", "must be a probability"),
        ("--stage pauli_products -o out.qasm", "Write a .qpy file"),
    ],
)
def test_what_cannot_be_written_is_refused(cli, flags, message):
    assert message in cli(f"compile memory.stim --objective foliated {flags}", status=1)
    assert not list(Path().glob("out.*"))
