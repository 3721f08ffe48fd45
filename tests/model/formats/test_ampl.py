import math
import random
import struct
from contextlib import suppress
from pathlib import Path

import pytest

import intervals as iv
from intervals.model.exact import ExactPoint
from tests.test_damaged_files import feed

# Maximise 3 v1 - (v0 - 1)^2, where v0^2 + v1 <= 4.5, v0 is in [-5, 5] and v1 is an integer.
MODEL = """g3 1 1 0 # problem
 2 1 1 0 0 # variables, rows, objectives, ranges, equations
 1 1
 0 0
 1 1 1
 0 0 0 1
 0 1 0 0 0
 2 1
 0 0
 0 0 0 0 0
C0
o5
v0
n2
O0 1
o16
o5
o0
v0
n-1
n2
x1
0 0.5
r
1 4.5
b
0 -5 5
2 0
k1
1
J0 2
0 0
1 1
G0 1
1 3
"""
BEST = 12 - (1 - math.sqrt(0.5)) ** 2

pytestmark = pytest.mark.usefixtures("in_temporary_folder")


@pytest.fixture
def in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(content):
    Path("m.nl").write_bytes(content.encode() if isinstance(content, str) else content)
    return iv.load("m.nl")


def binary(order, arithmetic):
    def packed(letter, layout="", *values):
        return letter.encode() + struct.pack(order + layout, *values)

    header = "b" + "".join(MODEL.splitlines(True)[:10])[1:]
    power, x = packed("o", "i", 5), packed("v", "i", 0)
    records = [
        *(packed("S", "iii4sii", 0, 1, 4, b"prio", 1, 7), packed("C", "i", 0), power, x),
        *(packed("s", "h", 2), packed("O", "ii", 0, 1), packed("o", "i", 16), power),
        *(packed("o", "i", 0), x, packed("l", "i", -1), packed("n", "d", 2)),
        *(packed("r1", "d", 4.5), packed("b0", "dd", -5, 5), packed("2", "d", 0)),
        *(packed("k", "ii", 1, 1), packed("J", "iiidid", 0, 2, 0, 0, 1, 1)),
        packed("G", "iiid", 0, 1, 1, 3),
    ]
    return header.replace("0 0 0 1", f"0 0 {arithmetic} 1").encode() + b"".join(records)


def test_a_text_file_is_read_with_the_names_beside_it():
    Path("m.col").write_text("x\nn['a b']\n")
    Path("m.row").write_text("room\nprofit\n")
    problem = loaded(MODEL.replace("\n", "\r\n"))
    assert (problem.names, str(problem.constraints[0])) == (("x", "n['a b']"), "room")
    best = iv.minimize(problem)
    assert (BEST in best.value, best["n['a b']"]) == (True, 4)


@pytest.mark.parametrize(("order", "arithmetic"), [("<", 1), (">", 2)])
def test_a_binary_file_is_read_in_either_byte_order(order, arithmetic):
    with pytest.warns(iv.InputWarning, match="suffix prio is ignored"):
        assert BEST in iv.minimize(loaded(binary(order, arithmetic))).value


def objective(words, variables=2, nonlinear="0 2 0", discrete="0 0 0 0 0", more="", defined=0):
    header = f"g3 1 1 0\n{variables} 0 1 0 0\n0 1\n0 0\n{nonlinear}\n0 0 0 1\n{discrete}\n0 0\n0 0"
    formula = "\n".join(words.split())
    return f"{header}\n0 0 {defined} 0 0\n{more}O0 0\n{formula}\nb\n" + "0 -9 9\n" * variables


@pytest.mark.filterwarnings("ignore::intervals.InputWarning")
@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("o1 v0 v1", -9),
        ("o3 v0 v1", -3.5),
        ("o4 v0 v1", math.fmod(-7, 2)),
        ("o55 v0 v1", -3),
        ("o6 v1 v0", 9),
        ("o11 3 v1 v0 n0", -7),
        ("o12 2 v1 v0", 2),
        ("o54 3 v0 v1 n0.25", -4.75),
        ("o48 v0 v1", math.atan2(-7, 2)),
        ("o5 v1 v0", 2**-7),
        ("o5 v0 v1", 49),
        ("o76 v0 n3", -343),
        ("o77 v0", 49),
        ("o78 n-3 v1", 9),
        ("o48 o1 v1 n2 o1 v1 n2", 0),
        ("o42 v1", math.log10(2)),
        ("o35 o29 v0 n0 o43 v0 n5", 5),  # the logarithm is not taken
        ("o35 o21 o29 v0 n0 o29 o43 v0 n1 n1 n0", 0),  # nor is it here
        ("o35 o20 o24 v0 n1 o34 o30 v1 n2 n1 n0", 1),
        ("o35 o73 o22 v0 n0 o28 v1 n2 n1 n0", 1),
        ("o35 o72 o23 v0 n0 n0 n1 n1 n0", 0),
        ("o59 3 o22 v0 n0 o22 v1 n0 n1", 2),
        ("o60 4 n2 v0 v1 n2", 2),
        ("o35 o62 n2 o59 2 o22 v0 n0 o22 v1 n0 n1 n0", 0),
        ("o35 o74 3 v0 v1 n2 n1 n0", 0),
        ("o64 3 n1 n-3 n2 n1 n5 v0", -10),
        ("o64 3 n1 n-3 n2 n1 n5 v1", 7),
    ],
)
def test_operators_have_ampls_values(words, value):
    problem = loaded(objective(words))
    function = iv.Function(problem.variables, [problem.objective])
    assert function([-7.0, 2.0])[0] == pytest.approx(value)


def test_a_defined_variable_has_a_linear_part_and_a_nonlinear_one():
    problem = loaded(objective("o2 v2 v2", more="V2 1 0\n1 3\no15\nv0\n", defined=1))
    assert iv.Function(problem.variables, [problem.objective])([-7.0, 2.0])[0] == 13**2


@pytest.mark.parametrize(
    ("nonlinear", "in_objective", "integers"),
    [
        ("4 7 2", [0, 1, 4, 5, 6], [1, 3, 6, 9]),  # as AMPL and Pyomo write it
        ("4 5 2", [0, 1, 4, 5, 6], [1, 3, 6, 9]),  # the same model, as JuMP does
        ("5 4 2", [0, 1, 2, 3], [1, 3, 6, 9]),  # JuMP, with the objective's own variables first
    ],
)
def test_integers_are_found_by_their_places(nonlinear, in_objective, integers):
    gradient = f"G0 {len(in_objective)}\n" + "".join(f"{k} 1\n" for k in in_objective)
    problem = loaded(objective("n0", 10, nonlinear, "0 1 1 1 1") + gradient)
    assert [k for k, variable in enumerate(problem.variables) if variable.integer] == integers


@pytest.mark.parametrize(
    ("comment", "words", "integer", "warnings"),
    [
        ("", "o2 v1 v2", 2, 0),
        ("# mine", "o2 v1 v2", 2, 0),
        ("# mine", "v1", 1, 0),
        ("", "v1", 2, 1),
    ],
)
def test_the_formulas_tell_the_order_or_a_guess_is_said(comment, words, integer, warnings):
    text = objective(words, 3, f"1 2 0 {comment}", "0 0 0 0 1") + "G0 2\n1 1\n2 1\n"
    problem = loaded(text)
    assert [k for k, variable in enumerate(problem.variables) if variable.integer] == [integer]
    assert len(problem.warnings) == warnings


@pytest.mark.parametrize(("sides", "holds"), [(0, "010"), (1, "110"), (2, "011"), (3, "111")])
def test_a_row_complements_only_the_bounds_that_it_names(sides, holds):
    text = objective("n0", more=f"C0\nv1\nr\n5 {sides} 1\n").replace("2 0 1 0 0", "2 1 1 0 0")
    problem = loaded(text)
    points = [dict(zip(problem.variables, xy, strict=True)) for xy in [(-9, 1), (3, 0), (9, -1)]]
    found = [ExactPoint(point).satisfies(problem.constraints[0]) for point in points]
    assert found == [digit == "1" for digit in holds]


def test_an_order_that_the_file_leaves_open_is_said():
    def said(ref):
        sets = f"S0 3 sosno\n0 -1\n1 -1\n2 -1\nS4 2 ref\n1 1\n2 {ref}\n"
        return [each.message for each in loaded(objective("n0", 3, more=sets)).warnings]

    assert said(2) == []
    assert "equal ref" in said(1)[0]


def test_a_last_number_that_may_be_cut_short_is_said():
    (warning,) = loaded(MODEL.replace("1 3\n", "1 3.2")).warnings
    assert (warning.place.line, "cut short" in warning.message) == (35, True)


def test_a_decimal_is_that_decimal():
    assert iv.minimize(loaded(objective("n0.1"))).value.width > 0


@pytest.mark.parametrize(
    ("old", "new", "complaint", "line"),
    [
        ("o16", "o57", "round is not supported", 16),
        ("o16", "o99", "operator o99", 16),
        ("C0\n", "F0 0 1 gsl_erf\nC0\n", "imported function gsl_erf", 11),
        ("v0\nn2", "v7\nn2", "out of range", 13),
        ("1 4.5", "1 4,5", "4,5", 25),
        ("1 4.5", "1 4.5 6", "does not belong", 25),
        ("o5\nv0\nn2", "o22\nv0\nn2", "expected a numeric", 11),
        (" 0 1 0 0 0", " 0 2 0 0 0", "do not add up", 7),
        ("g3", "var", "no .nl file", 1),
    ],
)
def test_the_rest_is_refused_by_name_and_line(old, new, complaint, line):
    with pytest.raises(iv.IntervalsError, match=complaint) as raised:
        loaded(MODEL.replace(old, new))
    assert raised.value.place.line == line


def test_a_file_that_is_cut_short_anywhere_is_refused():
    for whole in (MODEL.rstrip().encode(), binary("<", 1)):
        for length in range(len(whole)):
            with pytest.raises(iv.IntervalsError):
                loaded(whole[:length])


@pytest.mark.filterwarnings("ignore::intervals.InputWarning")
def test_damaged_files_are_read_or_refused():
    feed(loaded, [MODEL, objective("o35 o74 3 v0 v1 n2 o64 2 n1 n0 n2 v0 o54 3 v0 v1 n1")])
    chance = random.Random(0)
    for _ in range(300):
        data = bytearray(binary("<", 1))
        data[chance.randrange(len(data))] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
        with suppress(iv.IntervalsError):
            loaded(bytes(data))
