import subprocess
import sys

import pytest
import stim
from qasm_programs import HEADER, loaded, program
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

CHAIN = "qubit[20000] q; h q[0]; for int i in [1:19999] { cx q[i - 1], q[i]; }"
CONTROLS = "qubit[5001] q; ctrl(5000) @ U(1, 2, 3) " + ", ".join(f"q[{k}]" for k in range(5001)) + ";"
NESTED = (
    "qubit[2] q; gate g0 a, b { h a; cx a, b; t b; }"
    + "".join(f"gate g{k + 1} a, b {{ g{k} a, b; g{k} b, a; }}" for k in range(23))
    + "g23 q[0], q[1];"
)
LONG = {
    "loop": HEADER + "qubit q; for int i in [1:25000000] rz(0.1) q;",
    "broadcasts": "OPENQASM 2.0; qreg q[20000];" + "h q;" * 1250,
    "power": HEADER + "qubit[3] q; pow(25000000) @ ccx q[0], q[1], q[2];",
    "distinct angles": HEADER
    + "gate g0(t) a { rz(t) a; }"
    + "".join(f"gate g{k + 1}(t) a {{ g{k}(t / 3) a; g{k}(t + 1.1) a; }}" for k in range(24))
    + "g24(1) $0;",
}


@pytest.mark.parametrize("name", LONG)
def test_a_program_that_will_not_fit_is_refused_while_it_is_read(name):
    with mbqc.limits(memory=2 * 10**9), pytest.raises(mbqc.LimitError, match=r"line \d: .*GB of memory.*MBQC_MAX_MEM"):
        loaded(LONG[name])


@pytest.mark.parametrize("function", [mbqc.compile, mbqc.optimize])
def test_nested_gates_are_refused_before_they_expand(function):
    with mbqc.limits(memory=2 * 10**9), pytest.raises(mbqc.LimitError, match=r"once expanded, needs about .* GB"):
        function(program(NESTED))


def test_a_dense_graph_is_refused_before_its_tableau_is_built():
    chain = stim.Circuit("CX " + " ".join(f"{k} {k + 1}" for k in range(19999)))
    with mbqc.limits(memory=2 * 10**9), pytest.raises(mbqc.LimitError, match=r"20,000 qudits .* objective='width'"):
        mbqc.compile(chain)
    with mbqc.limits(memory=2 * 10**9):
        assert len(mbqc.compile(chain, "width").outputs) == 20000


def test_a_gate_with_thousands_of_controls_is_refused_before_qiskit_builds_it():
    circuit = QuantumCircuit(5001)
    circuit.mcx(list(range(5000)), 5000)
    with pytest.raises(mbqc.LimitError, match="5,000 controls"):
        mbqc.compile(circuit)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on the address space.")
@pytest.mark.parametrize("body", [CHAIN, CONTROLS, NESTED], ids=["chain", "controls", "nested"])
def test_the_limit_follows_a_cap_on_the_process(body):
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)\n"
        "import mbqc_compile as mbqc; mbqc.compile(mbqc.load('-'))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=HEADER + body, text=True, capture_output=True)
    assert done.returncode == 1
    assert "LimitError" in done.stderr and "past the limit" in done.stderr and "MemoryError" not in done.stderr
