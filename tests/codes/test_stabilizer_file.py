import io
import random
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import mbqc_compile as mbqc
from mbqc_compile.codes.stabilizer_file import read_stabilizer_file

MATRIX = np.array([[1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 1, 1]])
ALIST = "6 2\n1 3\n1 1 1 0 1 1\n3 2\n1\n1\n1\n0\n2\n2\n1 2 3\n5 6 0\n"


def written(write, *arguments, **options):
    write(data := io.BytesIO(), *arguments, **options)
    return data.getvalue().decode()


def generators(text, d=2, name="code.txt", **options):
    Path(name).write_text(text, encoding="utf-8")
    return [str(g) for g in mbqc.GraphCode.from_stabilizers(read_stabilizer_file(name, d, **options), d).stabilizers]


FORMS = [
    *("XXX\nIZZ", "X X X\n+ I Z Z", "X⊗X⊗X\nI⊗Z⊗Z", "S = <XXX, +_ZZ>", '{"stabilizers": ["XXX", "IZZ"]}'),
    *("g1 = XXX\ng_2 = IZZ  # two", "1. XXX\n2. IZZ", "S1: XXX\nS2: IZZ", "name,pauli\ng1,XXX\ng2,IZZ"),
    *(",0\n0,XXX\n1,IZZ", '[\n  stim.PauliString("+XXX"),\n  stim.PauliString("+_ZZ"),\n]'),
    *("X0 X1 X2\nZ1 Z2", "g1 = X0*X1*X2\ng2 = Z_1 Z_{2}", "['X0X1X2', 'Z1Z2']", "X0 X1 X2, Z2 Z1"),
    *("1 1 1 | 0 0 0\n0 0 0 | 0 1 1", "111|000\n000|011", "111000\n000011", "111 000\n000 011", "(111|000), (000|011)"),
    *('["111000", "000011"]', "[1 1 1]|[0 0 0]\n[0 0 0]|[0 1 1]", "[1,1,1,0,0,0],\n[0,0,0,0,1,1]"),
    *(str(MATRIX.tolist()), str(MATRIX), repr(MATRIX.astype(np.uint8)), repr(MATRIX > 0), str(MATRIX * 1.0)),
    *(
        "[[1 1 1\n 0 0 0]\n [0 0 0\n 0 1 1]]",
        "matrix([1 1 1 0 0 0; 0 0 0 0 1 1])",
        "H = [1 1 1 0 0 0; 0 0 0 0 1 1]; % H",
        "[1,1,1,0,0,0;\n0,0,0,0,1,1]",
    ),
    *("0,1,2,3,4,5\n1,1,1,0,0,0\n0,0,0,0,1,1", ",0,1,2,3,4,5\n0,1,1,1,0,0,0\n1,0,0,0,0,1,1"),
    *("x0;z0;x1;z1;x2;z2\n1;0;1;0;1;0\n0;0;0;1;0;1\n;;;;;", "x,z\n111,000\n000,011"),
    *("Hx = [[1, 1, 1]]\nHz = [[0, 1, 1]]", "# Hz\n0 1 1\n# Hx\n1 1 1", ALIST),
    *(written(np.savetxt, MATRIX, header="x z"), written(np.savetxt, MATRIX, delimiter=",")),
    *(written(scipy.io.mmwrite, form) for form in (MATRIX, MATRIX[:, :3] + 1j * MATRIX[:, 3:])),
    written(scipy.io.mmwrite, scipy.sparse.coo_array(MATRIX), field="pattern"),
]


@pytest.mark.parametrize("text", FORMS)
def test_every_form_gives_the_same_code(text):
    assert generators(text) == ["+XXX", "+IZZ"]


def test_signs_qudits_and_counting_from_one():
    assert generators("-Y0 Y1\n- Z0 Z1") == generators("- YY, −ZZ") == ["-YY", "-ZZ"]
    expected = [str(g) for g in mbqc.GraphCode.from_stabilizers([[1, 1, 0, 0], [0, 0, 1, 2]], 3).stabilizers]
    assert (
        generators("X0 X1\nZ0 Z1^-1", 3)
        == generators("11|00\n00|12", 3)
        == generators("1 1 0 0\n0 0 1 -1", 3)
        == expected
    )
    assert generators("10 12", 13) == ["X10Z12"]
    with pytest.warns(UserWarning, match="counted from 1"):
        assert generators("Z1 Z2\nZ2 Z3") == ["+ZZI", "+IZZ"]


def test_a_css_code_in_two_files():
    Path("hz.txt").write_text("0 1 1")
    assert generators("1 1 1", name="hx.txt", z_checks="hz.txt") == ["+XXX", "+IZZ"]
    with pytest.raises(mbqc.MBQCError, match="half of a CSS code"):
        generators("1 1 1 1", name="hx.txt")


@pytest.mark.parametrize(
    ("text", "d", "message"),
    [
        ("1 1 0 0\n0 0 1 2", 2, "line 2: the entry 2 is past the dimension 2"),
        ("0,1,2,3\n1,0,0,0", 5, "line 1: .* may be a header or a stabilizer"),
        ("1 1 0 0.5", 2, "'0.5' is no entry"),
        ("1 1 1 | 0", 2, "two equal halves"),
        ("1 1 0 0 1", 2, "5 columns"),
        ("#N/A,1,0,0\n0,0,1,1", 2, "line 1: #N/A is a spreadsheet's error"),
        ("1,,1,0,0", 2, "a cell is empty"),
        ("1100, 0011", 2, "two rows, or the halves of one"),
        ("1,0;1,0;0,0;0,0", 2, "whether ';' separates rows or entries"),
        ("[[1, 1]]\n[[1, 1]]", 2, "several matrices"),
        ("[[1, 1, 0, 0],\n[0, 0, 1, 1]", 2, "cut short"),
        ("X = [1 1]\nZ = [1 1]", 2, "half of each row"),
        ("Hx = [1 1 1 1]", 2, "only Hx"),
        ("id,a,sign\n1,0,0", 2, "which columns"),
        ("XX\n0 0 1 1", 2, "line 1: this is no row"),
        ("1 1 0 0\nZZ", 2, "line 1: .*one form"),
        ("1 1 0 O\n0 0 1 1", 2, "line 1: "),
        ("XXX\nZ0 Z1", 2, "line 2: "),
        ("XXX\nZZ", 2, "line 2: .*2 letters"),
        ("Z0,Z1", 2, "one stabilizer or several"),
        ("X0 Z0", 2, "appears twice"),
        ("g1 = ZZI\ng2 = IZZ\nZ_L = ZII", 2, "line 3: .*logical operator"),
        (ALIST.replace("5 6 0", "4 6 0"), 2, "different matrices"),
        ("%%MatrixMarket matrix coordinate integer general\n1 2 2\n1 1 1\n", 2, "not valid MatrixMarket"),
        ("%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 1 2\n", 2, "past the dimension"),
        ("%%MatrixMarket matrix coordinate integer general\n1 2000000000 1\n1 1 1\n", 2, "MBQC_MAX_QUBITS"),
        ("X0 Z999999999", 2, "MBQC_MAX_QUBITS"),
    ],
)
def test_an_ambiguous_or_wrong_file_says_why(text, d, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        generators(text, d)


@pytest.mark.filterwarnings("ignore")
def test_damaged_files_give_only_our_own_error():
    rng, refused = random.Random(0), 0
    for text in FORMS * 10:
        at = rng.randrange(len(text))
        try:
            generators(text[:at] + rng.choice(["", "9" * 30, *"[];,|\n 0-2X=.e"]) + text[at + rng.randrange(4) :])
        except mbqc.MBQCError:
            refused += 1
    assert 0.4 < refused / (10 * len(FORMS)) < 1


MARKET = "%%MatrixMarket matrix coordinate integer general\n{}\n2 6 6\n1 1 1\n1 3 1\n1 5 1\n2 2 1\n2 4 1\n2 6 1\n"


@pytest.mark.parametrize(
    "text",
    [
        MARKET.format("% Field: GF(3)\n% intercalated columns"),
        MARKET.format("% pair=1"),
        "# columns: x0 z0 x1 z1 ...\n1 0 1 0 1 0\n0 1 0 1 0 1",
        "# z_1, x_1, z_2, x_2, z_3, x_3\n0 1 0 1 0 1\n1 0 1 0 1 0",
        "# interleaved columns\nx0,z0,x1,z1,x2,z2\n1,0,1,0,1,0\n0,1,0,1,0,1",
        "# not interleaved columns\n1 1 1 0 0 0\n0 0 0 1 1 1",
    ],
)
def test_a_comment_gives_the_order_of_the_columns(text):
    Path("code.txt").write_text(text)
    assert read_stabilizer_file("code.txt", 3).tolist() == [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]


def test_columns_that_may_alternate_are_not_read_in_silence():
    with pytest.raises(mbqc.MBQCError, match=r"but do if x and z alternate\. State the order of the columns"):
        generators(MARKET.format("%"), 3)
    either_way = "%%MatrixMarket matrix coordinate integer general\n% Field: GF(2)\n{}1 4 2\n1 1 1\n1 2 1\n"
    with pytest.warns(UserWarning, match="QDistRnd alternates"):
        unstated = generators(either_way.format(""), 2)
    with warnings.catch_warnings(action="error"):
        assert generators(either_way.format("% columns: (x|z)\n"), 2) == unstated
