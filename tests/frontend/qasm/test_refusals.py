import random
import re
import warnings

import pytest
from qasm_programs import HEADER, loaded, outcome, program

import mbqc_compile as mbqc


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("while (c[0]) { c = measure q; }", "'while' is a loop on measured results"),
        ("bit b = 1; while (b) { b = measure q[0]; }", "'while' is a loop on measured results"),
        ("for int i in [0:int(c)] x q;", "'for' is a loop on measured results"),
        ("for int i in [0:3] { if (c[0]) break; }", "'break' .* a loop on measured results"),
        ("extern f(int) -> int;", "'extern'"),
        ("defcal x $0 { play(...); }", "'defcal' describes pulses"),
        ("cal { frame f; }", "'cal' describes pulses"),
        ("delay[durationof({ x q; })] q;", "'durationof' .* pulses"),
        ("x q[int(c)];", "an index must be .* known before the circuit runs"),
        ("input int n; if (n > 1) x q;", "an input that has no value yet"),
        ("x q[2];", "the index 2 is out of range"),
        ("cx q[0], q[0];", "same qubit twice"),
        ("qubit[3] r; cx q, r;", "different sizes"),
        ("c = measure q[0];", "1 qubits but 2 bits"),
        ("rx q;", "'rx' takes 1 angle, not 0"),
        ("ctrl @ x q[0];", "'x' acts on 2 qubits here, not 1"),
        ("x c;", "expected a qubit"),
        ("rx(1.0 / 0) q;", "divides by zero"),
        ("rx(1e999) q;", "finite"),
        ("const int n = 1; n = 2;", "a constant cannot be changed"),
        ("int c;", "'c' is already defined"),
        ("if (true) { int k; } x q[k];", "'k' is not defined"),
        ("float t; gate g a { rx(t) a; } g q;", "'t' is not defined here"),
        ("x $0;", "cannot be mixed"),
        ("/* x q;", "comment never ends"),
    ],
)
def test_a_refusal_gives_the_file_the_line_and_the_construct(statement, message):
    with pytest.raises(mbqc.MBQCError, match=rf"^input\.qasm, line 6: .*{message}"):
        program(f"qubit[2] q; bit[2] c;\nc = measure q; // {{\n\n{statement}\nx q;")


@pytest.mark.parametrize(
    ("text", "title"),
    [("# a comment\n.v a b\nBEGIN\nH a\nEND\n", r"\.qc"), ('Inputs: 0:Qbit\nQGate["H"](0)\n', "Quipper")],
)
def test_other_formats_are_named(text, title):
    with pytest.raises(mbqc.MBQCError, match=title):
        loaded(text, "circuit")


def chain(levels, link):
    return "".join(link.replace("NEW", f"f{k + 1}").replace("OLD", f"f{k}") for k in range(levels))


FIRST = "qubit q; def f0(qubit a) { x a; }"
OVERSIZED = {
    "hexadecimal": "qubit[0xFFFFFFF] q; h q[0];",
    "constant": "const int n = 1 << 40; bit[n] c;",
    "array": "array[int, 10000, 10000] a;",
    "number": "int a = 9 ** 9 ** 9;",
    "broadcasts": "qubit[20000] q;" + "h q;" * 3000,
    "barriers": "qubit[20000] q;" + "barrier q;" * 3000,
    "loops": "qubit q; for int i in [1:10000] for int j in [1:10000] x q;",
    "loops under a condition": "qubit[99] q; for int i in [1:10000] if (i > 0) for int j in [1:1000] x q;",
    "empty loop": "for int i in [0:2**70] { }",
    "power": "qubit q; pow(10**12) @ h q;",
    "endless": "def f(qubit a) { f(a); } qubit q; f(q);",
    "doubling": FIRST + chain(60, "def NEW(qubit a) { OLD(a); OLD(a); }") + "f60(q);",
    "doubling loops": FIRST + chain(60, "def NEW(qubit a) { for int i in [0:1] OLD(a); }") + "f60(q);",
    "doubling angles": "gate f0(t) a { }" + chain(60, "gate NEW(t) a { OLD(t/3) a; OLD(t+1) a; }") + "f60(1) $0;",
    "blocks": "if (true) {" * 1000 + "}" * 1000,
    "signs": "int a = " + "-" * 30000 + "1;",
}
OPEN_ENDED = {
    "while": "qubit q; while (true) x q;",
    "recursion": "def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(60);",
    "conditions": FIRST + chain(60, "def NEW(qubit a) { if (true) { OLD(a); OLD(a); } }") + "f60(q);",
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_programs_are_refused_before_they_expand(name):
    with pytest.raises(mbqc.LimitError, match=r"line 3: .*MBQC_MAX_"):
        program(OVERSIZED[name])


@pytest.mark.parametrize("name", OPEN_ENDED)
def test_programs_that_may_never_end_are_stopped(name):
    with mbqc.limits(gates=10**6), pytest.raises(mbqc.LimitError, match="Check that it ends"):
        program(OPEN_ENDED[name])


def test_arithmetic_on_very_many_results_is_stopped():
    with mbqc.limits(gates=10**6), pytest.raises(mbqc.LimitError, match="arithmetic on measured results"):
        program("qubit q; bit c; int n; for int i in [1:60] { c = measure q; n += c; } if (n > 3) x q;")


@pytest.mark.parametrize("header", ["OPENQASM 2.0;", "OPENQASM 3.0;"])
def test_the_gate_limit_is_exact(header):
    text = header + "qreg q[10]; gate g a { h a; s a; } g q; x q[0]; x q[0]; x q[0];"
    with mbqc.limits(gates=23):
        assert len(loaded(text)) == 13
    with mbqc.limits(gates=22), pytest.raises(mbqc.LimitError, match="23 gates"):
        loaded(text)


@pytest.mark.parametrize(
    "body",
    [
        FIRST + chain(99, "def NEW(qubit a) { if (true) { OLD(a); } }") + "f99(q);",
        "qubit q; gate f0 a { x a; }" + chain(98, "gate NEW a { OLD a; }") + "f98 q;",
        "qubit q;" + "for int i in [0:0] {" * 100 + "x q;" + "}" * 100,
        "qubit q; bit c; x q; c = measure q;" + "if (c) {" * 99 + "z q;" + "}" * 99,
        "qubit q; rx(" + "(" * 99 + "pi" + ")" * 99 + ") q;",
        "qubit q; rx(pi" + " + 0" * 3000 + ") q;",
    ],
    ids=["subroutines", "gates", "loops", "conditions", "brackets", "sum"],
)
def test_nesting_within_the_limit_works(body):
    assert mbqc.run(program(body), shots=2).counts == {"1": 2}


SAMPLE = """const int n = 3; input float w; qubit[n] q; bit[n] c; array[int[8], 2] a = {1, 2}; angle[4] v = pi / 2;
gate g(t, u) a, b { ctrl @ rx(t / 2) a, b; gphase(u); } duration d = 10ns; complex z = 1 + 2im; uint[4] k = 5;
def m(qubit[2] r, int i) -> bit { bit b = measure r[i]; if (b) return 0; return b; } let p = q[0:1] ++ q[2];
for int i in [0:1] { pow(2) @ inv @ g(sin(v), w) p[i], p[a[i]]; } delay[2 * d] q; k[0] ^= 1; v <<= 1;
c[0] = m(q[{0, 2}], 1); measure q[1] -> c[-1]; while (k > 3) { k -= popcount(k); } barrier q;
switch (int(c)) { case 1 { reset q; } default { rz(c[0] * real(z)) q[0]; } } if (c == "01" && !c[1]) x q; else h q;
"""


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 2000), marks=pytest.mark.slow)])
def test_programs_with_a_word_changed_give_only_our_own_error(seeds):
    words, refused = re.findall(r"\w+|\S", SAMPLE), 0
    names = [word for word in words if word[0].isalnum() and len(word) < 3]
    for seed in seeds:
        rng = random.Random(seed)
        match = rng.choice(list(re.finditer(r"\b\w\b" if seed % 3 else r"\w+|\S", SAMPLE)))
        new = rng.choice([*(names if seed % 3 else words), "", "-1", "0.5", "$0", "true", "q[0]", "c[0]"])
        try:
            with warnings.catch_warnings(action="ignore"), mbqc.limits(gates=10**5):
                loaded(HEADER + SAMPLE[: match.start()] + new + SAMPLE[match.end() :])
        except mbqc.MBQCError:
            refused += 1
    assert 0.3 * len(seeds) < refused < 0.97 * len(seeds)


def test_a_long_switch_does_not_nest():
    cases = "".join(f"case {k} {{ x q[{k % 2}]; }}" for k in range(128))
    assert (
        outcome(program(f"qubit[7] q; bit[7] c; x q[0]; c = measure q; switch (c) {{ {cases} }} c = measure q;"))
        == "0000011"
    )
