from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from intervals.errors import Place
from intervals.model.language import list_constants, parse_constraint, parse_expression
from tests.model.oracle import X, Y

SCOPE = {"x": X, "y": Y}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x > 0 or y > 0 and not x = y", "x > 0 or (y > 0 and not (x = y))"),
        ("(x > 0 OR y > 0) And (x + y)*2 <> 1", "(x > 0 or y > 0) and (x + y)*2 != 1"),
        ("0 <= x < y <= 1", "0 <= x and x < y and y <= 1"),
        ("forall t in [0, 1]: x > t or y > t", "forall t in [0, 1]: x > t or y > t"),
        (
            "x = 0 and exists s in [0, 1], t in [2, 3]: x > s or y > t",
            "x = 0 and (exists s in [0, 1], t in [2, 3]: x > s or y > t)",
        ),
        ("(forall t in [0, 1]: x > t) or y > 0", "(forall t in [0, 1]: x > t) or y > 0"),
        ("forall p[2] in [0, 1]: x > p(2)", "forall p(1) in [0, 1], p(2) in [0, 1]: x > p(2)"),
        ("exists integer k in [1, 3]: x = k", "exists integer k in [1, 3]: x = k"),
        ("∀t∈[0,\u00a0∞]: x² − 2×y ≥ 1e−3·π", "forall t in [0, inf]: x^2 - 2*y >= 0.001*pi"),
        ("¬(x ≠ y) ∨ √(x) ≤ y⁻¹", "not (x != y) or sqrt(x) <= y^(-1)"),
    ],
)
def test_connectives_bind_as_in_logic(text, expected):
    assert repr(parse_constraint(text, SCOPE)) == expected


def test_a_quantifier_may_range_over_integers():
    body = "forall t in [0, 1], INTEGER k in [0.5, 2]: integer(x*k) or x > t"
    (statements,) = iv.parse(f"variables x; constraints {body} end").statements
    assert [repr(each.body) for each in statements] == [
        f"floor(x*{k}) = x*{k} or x > t" for k in (1, 2)
    ]


def test_preferences_have_levels_weights_and_errors():
    problem = iv.parse("""variables x; constraints
        prefer strong: x = 2;
        PREFER Weak weight 1/4 boolean: forall t in [0, 1]: x >= t;
        for i = 2:2; prefer 7 weight i metric: x <= i; end
        end""")
    found = [(p.level, p.weight, p.error, str(p.constraint)) for p in problem.preferences]
    assert found == [
        (1, 1, "metric", "x = 2"),
        (3, 0.25, "boolean", "forall t in [0, 1]: x >= t"),
        (7, 2, "metric", "x <= i (for i = 2)"),
    ]
    assert problem.constraints == ()


def test_a_constraint_keeps_its_text_and_place():
    text = "variables x;\r\nconstraints\r\n  π ≤ x; (x + 1)² // why\r\n   ≥ π;\r\nend"
    found = [(c.label, c.place) for c in iv.parse(text, file="a.mbx").constraints]
    assert found == [("π ≤ x", Place("a.mbx", 3, 3)), ("(x + 1)² ≥ π", Place("a.mbx", 3, 10))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    text = "VARIABLES // größe\n été in [0, 1];\nConstraints\n 2×été >= 1;\nEND\n"
    (tmp_path / "p.mbx").write_bytes(text.replace("\n", newline).encode(encoding))
    (constraint,) = iv.load(tmp_path / "p.mbx").constraints
    assert (repr(constraint), constraint.place.line) == ("2*été >= 1", 4)


def test_an_accent_may_be_a_character_of_its_own():
    assert iv.parse("variables e\u0301; minimize \u00e9").names == ("é",)
    assert parse_expression("\u00e9", {"e\u0301": X}) is X


def test_a_scope_may_hold_dotted_names_numbers_and_vectors():
    scope = {"room.T": X, "gain": "0.1", "camera.at": iv.Vector([X, Y]), "M": np.eye(2), "end": 2}
    assert repr(parse_expression("gain*room.T + (M*camera.at)(2)/end", scope)) == "0.1*x + y/2"


def test_the_entries_of_an_array_in_the_scope_are_numbers_like_any_other():
    scope = {"x": X, "M": np.eye(2), "v": np.array([2.0, 3.0])}
    assert repr(parse_constraint("x in [M(1, 1), v(2)]", scope)) == "x >= 1 and x <= 3"


@pytest.mark.parametrize(
    ("text", "place", "expected"),
    [
        ("x + z", Place("n.toml", 7, 10), Place("n.toml", 7, 14)),
        ("x +\n  z", Place("n.toml", 7, 10), Place("n.toml", 8, 3)),
        ("x + z", Place("n.toml", 7), Place("n.toml", 7)),
        ("x + z", Place("n.toml"), Place("n.toml")),
        ("π·z", None, Place(None, 1, 3)),
    ],
)
def test_an_error_is_placed_within_the_enclosing_file(text, place, expected):
    with pytest.raises(iv.ParseError) as caught:
        parse_expression(text, SCOPE, place=place)
    assert caught.value.place == expected


SLIDERS = "constants tau = 2·π; r = 0.5; d = 2*r; c[2] = 0; e in [1, 2]; variables x in [0, d];"


def test_constants_are_listed_with_their_values_and_spans():
    found = [(c.name, c.value, SLIDERS[slice(*c.span)]) for c in list_constants(SLIDERS)[1:]]
    assert found == [("r", 0.5, "0.5"), ("d", 1, "2*r")]
    assert list_constants("variables x;") == []


def test_an_override_reaches_what_depends_on_it():
    problem = iv.parse(SLIDERS + "minimize c(2)", constants={"r": 4, "c": [1, "0.1"]})
    assert problem.domain.tolist() == [[0, 8]]
    assert problem.objective.exact == Fraction(1, 10)


def test_a_flat_list_sets_a_row():
    text = "constants r[1][2] = 0; variables x; minimize r*(1; 10)"
    assert iv.parse(text, constants={"r": [1, 2]}).objective.exact == 21


@pytest.mark.parametrize(
    "constants", [{"rr": 1}, {"r": "x"}, {"r": [1, 2]}, {"r": X}, {"c": []}, [1]]
)
def test_a_wrong_override_is_refused(constants):
    with pytest.raises(iv.IntervalsError):
        iv.parse(SLIDERS, constants=constants)


def test_an_interval_given_for_a_vector_gives_each_entry_its_own_number():
    text = "constants c[2] = 1; variables x in [1, 2]; constraints (c(1)*x)*(c(2)*x) >= 0; end"
    problem = iv.parse(text, constants={"c": iv.Interval(-1, 1)})
    assert iv.check(problem, [1.5]).verdict == "undecided"
