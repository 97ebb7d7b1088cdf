import math
import random
import warnings

import pytest
from qasm_programs import final_state, loaded, program, replayed
from typed_expressions import BOOL, INT, VARIABLES, generate, spelled, wrapped

import mbqc_compile as mbqc
from mbqc_compile.frontend.qasm.plain import read_plain

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TYPES = [INT, INT, BOOL, ("uint", 3), ("uint", 4), ("int", 3), ("bit", 3), ("angle", 4)]
OBSERVED = ("int", 16)


def declared(name, value):
    """The variable with that value or, for None, with the results of measuring the qubits of its own."""
    of, width = spelled(VARIABLES[name]), VARIABLES[name][1]
    source = f"measure q{name}" if value is None else f'"{value % 2**width:0{width}b}"'
    return f"qubit[{width}] q{name}; bit[{width}] m{name} = {source}; {of} {name} = {of}(m{name});"


def qubits_at_one(values):
    digits = [values[name] >> k & 1 for name, (_, width) in VARIABLES.items() for k in range(width)]
    return [k for k, digit in enumerate(digits) if digit]


@pytest.mark.parametrize("seeds", [range(80), pytest.param(range(80, 500), marks=pytest.mark.slow)])
def test_typed_expressions_agree_with_the_reference_when_known_and_when_measured(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        expression = generate(rng, rng.choice(TYPES), rng.randint(1, 3))
        is_angle = expression.type[0] == "angle"
        use = f"rz({expression.text}) t;" if is_angle else f"bit[16] out = bit[16](int[16](int({expression.text})));"
        first = {name: wrapped(rng.randrange(16), of) for name, of in VARIABLES.items()}
        for measured in ([], list(VARIABLES), rng.sample(list(VARIABLES), 2)):
            text = "".join(declared(name, None if name in measured else first[name]) for name in VARIABLES)
            circuit = program(f"{text} qubit t; {use}")
            for _ in range(4 if measured else 1):
                values = first | {name: wrapped(rng.randrange(16), VARIABLES[name]) for name in measured}
                state, expected = final_state(circuit, qubits_at_one(values)), expression.value(values)
                if is_angle:
                    found = state["rz", circuit.qubits[-1]] / math.tau * 16
                else:
                    found = sum(state[bit] << k for k, bit in enumerate(circuit.cregs[-1]))
                    found, expected = wrapped(found, OBSERVED), wrapped(expected, OBSERVED)
                assert found == pytest.approx(expected), (seed, expression.text, values, measured)


def real_expression(rng, depth):
    """OpenQASM 2, in which every number is real, and the value."""
    if not depth:
        return rng.choice([("pi", math.pi), ("0.25", 0.25), ("1e-1", 0.1), *((str(k), k) for k in range(1, 5))])
    (left, a), (right, b), k = real_expression(rng, depth - 1), real_expression(rng, depth - 1), rng.randrange(2, 5)
    return rng.choice(
        [
            (f"({left}+{right}*{k})", a + b * k),
            (f"({left}-{right}/{k})", a - b / k),
            (f"({left}/{k}/2)", a / k / 2),
            (f"(-{left}^2)", -(a**2)),
            (f"({k}^-1*{left})", a / k),
            (f"(2^1^{k}-{left})", 2 - a),
            (f"cos({left})", math.cos(a)),
            (f"ln(sqrt({k}/5))", math.log(k / 5) / 2),
        ]
    )


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 400), marks=pytest.mark.slow)])
def test_both_readers_of_openqasm_2_agree_with_the_reference(seeds):
    fast = 0
    for seed in seeds:
        rng, qubits, bits, turns = random.Random(seed), [1, 1], [0, 0], 0.0
        lines = ["qreg q[2]; creg c[2]; gate half(t) a { rz(t/2) a; } x q;"]
        for _ in range(6):
            tested, (text, angle) = rng.choice([None, None, 0, 1, 2, 3, 4]), real_expression(rng, rng.randrange(3))
            a, b = rng.randrange(2), rng.randrange(2)
            statement, *after = rng.choice(
                [
                    (f"rz({text}) q[0];", qubits, bits, turns + angle),
                    (f"half({text}) q;", qubits, bits, turns + angle / 2),
                    (f"x q[{a}];", [bit ^ (k == a) for k, bit in enumerate(qubits)], bits, turns),
                    ("reset q;", [0, 0], bits, turns),
                    ("measure q -> c;", qubits, qubits, turns),
                    (f"measure q[{a}] -> c[{b}];", qubits, [qubits[a] if k == b else bits[k] for k in (0, 1)], turns),
                ]
            )
            lines.append(statement if tested is None else f"if(c=={tested}) {statement}")
            if tested in (None, bits[0] + 2 * bits[1]):
                qubits, bits, turns = after
        text = 'OPENQASM 2.0; include "qelib1.inc";\n' + "\n".join(lines)
        fast += read_plain(text) is not None
        # An opaque gate sends a file to the general reader.
        for circuit in (loaded(text), loaded(text + "opaque unused a;")):
            state = final_state(circuit)
            assert [[state[wire] for wire in wires] for wires in (circuit.qubits, circuit.clbits)] == [qubits, bits], (
                text
            )
            assert state["rz", circuit.qubits[0]] == pytest.approx(turns), text
    assert len(seeds) / 3 < fast < len(seeds)


def turn(declarations, text):
    """The angle of rz(text), which must be the same whether the bits c = "10" are known or measured."""
    found = []
    for source in ('"10"', "measure m"):
        circuit = program(f"qubit q; qubit[2] m; bit[2] c = {source}; {declarations} rz({text}) q;")
        found.append(final_state(circuit, [2])["rz", circuit.qubits[0]])
    assert found[0] == pytest.approx(found[1])
    return found[0]


@pytest.mark.parametrize(
    ("declarations", "text", "value"),
    [
        ("int syndrome = int(c[0]) + (int(c[1]) << 1);", "syndrome", 2),
        ("", "1 << int(c)", 4),
        ("bool set = c[1];", "set << 2", 4),
        ("int n = 0; if (c[1]) n = 1;", "~n", -2),
        ("uint[4] b = 5; uint[4] k = uint[4](c) + 1;", "~(b ^ k)", 9),
        ("uint[8] u = 1; uint[8] v = uint[8](c);", "rotr(u | v, 1)", 129),
        ("def f(bit[2] b) -> uint[4] { return uint[4](b); }", "~f(c)", 13),
        ("const int mask = 3; int other = 3;", "~(c & mask) + 10 * ~(c & other)", 1 - 30),
        ("uint[2] u = uint[2](c);", "u + u", 4),
        ("uint[64] u = uint[64](c);", "(u - 3 > 5) + 2 * (u < -1)", 3),
        ("uint[64] u = uint[64](c);", "((u + 1) * 2 - 7 > 0) + 2 * (~(u % 2) > 0)", 3),
        ("int[2] s = int[2](c);", "(s == 2) + 2 * (s == -2)", 2),
        ("int n = -int(c) - 5; n /= 2;", "n", -3),
        ("uint[4] n = uint[4](c); n -= 3;", "n", 15),
        ("uint[4] n = uint[4](c); bit[4] e = n[-1:-4];", "uint(e)", 4),
        ("uint[4] n; n[3:2] = c;", "n", 4),
        ("int n; for int i in {1, 2} { if (int(c) in {i, 7}) n += i; }", "n", 2),
        ("", "int(0.8 * int(c)) + 2 * (0.8 * int(c) > 1.5)", 3),
        ("angle[4] a = 7 * (pi / 8); a /= uint[4](2);", "a", 3 * math.pi / 8),
        ("angle[4] a = 7 * (pi / 8); angle[4] b = 3 * (pi / 8);", "a / b", 2),
        ("angle[3] a = 0.45 * int(c);", "a", math.pi / 4),
        ("angle a = 3 * pi / 4 * int(c);", "a + a", math.pi),
        ("angle a = 3 * pi / 4 * int(c);", "(2 * a < a) + 2 * (a == -pi / 2)", 3),
        ("angle a = 5; if (c[1]) a += angle(2.0);", "a", 7 - math.tau),
        ("angle a = 0.3;", "-a", math.tau - 0.3),
        ("duration d = 3us;", "int(d / 1000ns) + (1us == 1000ns) + (0.1 * 1us + 0.2us == 300ns)", 5),
    ],
)
def test_types_and_widths(declarations, text, value):
    assert turn(declarations, text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "value", "message"),
    [
        ("int[2](c) == 2", 1, r"by the specification it is -2\. Write uint\[2\]"),
        ("int[1](c[1])", 1, "by the specification it is -1"),
        ("c[0] | (c[1] << 1)", 2, "falls off the end"),
        ("-uint(c)", -2, "by the specification it wraps around"),
        ("-1 < uint(c)", 1, "by the specification it wraps around"),
        ("rotr(int(c), 1)", 1, "rotated in 64 bits"),
        ("angle[2](c) < 2 * pi", 0, "counts as 0"),
        ("(int(c) + 1) / 2", 1, "integer division"),
    ],
)
def test_a_reading_that_may_surprise_warns(text, value, message):
    with pytest.warns(UserWarning, match=rf"input\.qasm, line 3: .*{message}") as caught:
        assert turn("", text) == value
    assert len(caught) == 2


def test_a_departure_that_changes_nothing_is_silent():
    with warnings.catch_warnings(action="error"):
        assert turn("uint n = 3;", "(int[2](c) == 1) + (n - 1) + (c[1] << 0)") == 3
        program('qubit q; bit[2] c = "01"; if (int[2](c) == 3) x q; pow(4/2) @ x q; rz(int[1](c[1])) q;')


def test_other_departures_warn():
    with pytest.warns(UserWarning, match="1/2 is read as 0.5, as an exponent"):
        assert program("qubit q; pow(1/2) @ z q;").data[0].params == [math.pi / 2]
    with pytest.warns(UserWarning, match="whole-number input is read as real"):
        program("input int n; qubit q; rz((n + 1) / 2) q;")
    program("input int n; input float t; qubit q; rz(pi * n / 2 + t / 2) q;")
    with pytest.warns(UserWarning, match="this range is empty"):
        assert not program("qubit[4] q; x q[3:1];").data
    with pytest.warns(UserWarning, match="read as equal to 3"):
        text = "qubit[2] q; x q; bit[2] c = measure q; switch (int[2](c)) { case 3 { x q[0]; } } c = measure q;"
        assert replayed(program(text)) == "10"


def test_an_angle_that_results_add_to_takes_one_rotation_for_each():
    steps = "".join(f"if (c[{k}]) a += angle(0.{k + 1});" for k in range(5))
    circuit = program(f"qubit[5] q; bit[5] c = measure q; angle a; {steps} rz(a) q[0];")
    assert circuit.count_ops()["if_else"] == 5
    assert final_state(circuit, [0, 3])["rz", circuit.qubits[0]] == pytest.approx(0.5)


@pytest.mark.parametrize("text", ["1ns * 1ns", "5 / int(c)", "2 ** int(c)", "int(c) << -1", "1.5 & c", "~0.5"])
def test_an_operation_with_no_reading_is_refused(text):
    with pytest.raises(mbqc.MBQCError, match=r"line 3: cannot apply"):
        program(f"qubit[2] q; bit[2] c = measure q; rz({text}) q;")
