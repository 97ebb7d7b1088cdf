from pathlib import Path

import mbqc_compile as mbqc


def test_optimize_is_told_of_the_inputs(cli):
    Path("in.qasm").write_text('OPENQASM 3;\ninclude "stdgates.inc";\nqubit[3] q;\nh q[0];\nccx q[0], q[1], q[2];\n')
    cli("optimize in.qasm --inputs zero -o out.qasm")
    assert dict(mbqc.load("out.qasm").count_ops()) == {"h": 1}
    cli("verify out.qasm --against in.qasm --inputs zero")
    assert "zero" in cli("optimize in.qasm --inputs one", 1)


def test_code_writes_logical_states(cli):
    Path("code.txt").write_text("XXXX\nZZZZ\n")
    code = mbqc.GraphCode.from_stabilizers(["XXXX", "ZZZZ"])
    for state in ("zero", "plus"):
        cli(f"code code.txt --stage {state} -o state.stim")
        assert mbqc.load("state.stim") == code.state_circuit("stim", state=state)
    cli("code code.txt --stage zero --device ibm:fake_manila -o placed.qasm")
    assert "$" in Path("placed.qasm").read_text()
    assert mbqc.verify(mbqc.load("placed.qasm"), None, against=code.state_circuit(), inputs="zero").passed
    assert "--stage zero" in cli("code code.txt --device ibm:fake_manila", 1)
