import itertools
import random
import re
from fractions import Fraction

import pytest

import intervals as iv
from intervals.model.constraints import all_of
from intervals.model.exact import ExactPoint
from intervals.model.formats.smtlib import read_smtlib
from intervals.model.statements import without_not
from tests.model.formats.random_scripts import Evaluator, random_formula
from tests.test_damaged_files import feed

REALS = "(declare-const x Real) (declare-fun y () Real) (declare-const n Int)"
WORDS = {iv.Verdict.PROVED: "sat", iv.Verdict.REFUTED: "unsat", iv.Verdict.UNDECIDED: "unknown"}


def answer(text):
    return WORDS[iv.satisfy(read_smtlib(f"{REALS} {text}"), time_limit=60).verdict]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(and (= (* x x) 2) (< 0 x 2))", "sat"),
        ("(< 0 x 1 x)", "unsat"),
        ("(and (= x 0.1) (> (* 10 x) 1.001))", "unsat"),
        ("(and (< 2 n 3))", "unsat"),
        ("(=> false true false)", "sat"),  # groups to the right
        ("(xor true true true)", "sat"),
        ("(= (- 5 2 1) (/ 12 3 2) 2)", "sat"),
        ("(and (= (div (- 7) 2) (- 4)) (= (div 7 (- 2)) (- 3)) (= (mod (- 7) (- 2)) 1))", "sat"),
        ("(let ((x 1) (y x)) (< y 0 x))", "sat"),  # binds in parallel
        ("(and (< |x| 0) (> x 1))", "unsat"),
        ("(and (<= (- 1) x 1) (< (ite (< x 0) (- x) x) (- 0.5)))", "unsat"),
        ("(and (<= x (- 1)) (= (ite (> x 0) (log x) 5) 5))", "sat"),
        # Division is total, and by zero it is a function of the numerator.
        ("(and (= y 0) (= (/ 1 y) 7))", "sat"),
        ("(and (> (/ 1 0) 3) (< (/ 2 0) 0))", "sat"),
        ("(and (> (/ 1 0) 3) (< (/ 1.0 0) 0))", "unsat"),
        ("(and (= x 1) (= y 0) (> (/ x y) 3) (< (/ 1 y) 0))", "unsat"),
        ("(and (= y 0) (not (< (/ 1 y) 1)) (not (> (/ 1 y) 2)))", "sat"),
        ("(and (> x 0) (< (/ 1 x) (- 1)))", "unsat"),
        ("(and (= (mod 1 0) 5) (= (div 1 0) 6))", "sat"),
        ("(forall ((t Real)) (=> (<= 0 t 1) (> x t)))", "sat"),
        ("(and (< x 0.9) (forall ((t Real)) (=> (<= 0 t 1) (> x t))))", "unsat"),
        ("(forall ((t Real)) (=> (<= 2 t 1) false))", "sat"),
        ("(not (forall ((t Real)) (> (* t t) 1)))", "sat"),
        ("(forall ((k Int)) (=> (< 0 k 4) (distinct n k)))", "sat"),
        ("(forall ((k Int)) (=> (< 0 k 1) false))", "sat"),
        ("(forall ((t Real [0, 1])) (exists ((k Int)) (<= 0.25 k 0.75)))", "unsat"),
        ("(and (= n 2) (= (^ (- 2) n) 4))", "sat"),
        ("(and (= n 0) (= x 0) (= (^ x n) 1))", "sat"),
        ("(forall ((b Bool)) b)", "unsat"),
        ("(forall ((t Real [1, 2])) (> (/ t (+ t 1)) x))", "sat"),
        ("(forall ((s Real [0, 1])) (exists ((t Real [0, 3])) (< s t (+ s 1))))", "sat"),
        ("(let ((p (exists ((t Real [0, 1])) (> t 0.5)))) (and p (not p)))", "unsat"),
        ("(and (< 3 x 4) (< (sin x) -0.5) (> (^ x 2) 1e1) (< x real.pi))", "unsat"),
    ],
)
def test_formulas_mean_what_the_standard_says(formula, expected):
    assert answer(f"(assert {formula}) (check-sat)") == expected


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("(push 2) (assert false) (declare-const z Int) (pop 2) (declare-const z Real)", "sat"),
        ("(define-fun f ((x Real)) Real (+ x y)) (assert (< (f 5) 3 y))", "unsat"),
        ("(define-fun f ((a Real)) Real y) (assert (let ((y 0)) (> (f y) 1)))", "sat"),
        ("(define-fun exp ((a Real)) Real (- 1)) (assert (< (exp x) 0))", "sat"),
        (
            "(define-fun f ((a Real)) Real (min a 0)) (define-fun min ((a Real) (b Real)) Real 7)"
            "(assert (> (f x) 1))",
            "unsat",
        ),
        ("(assert (! (> x 1) :named big)) (assert (< x 0)) (assert big)", "unsat"),
        ("(declare-const p Bool) (assert p) (check-sat-assuming ((not p)))", "unsat"),
        ("(define-sort R () Real) (declare-const z R [1, 2]) (assert (> z 3))", "unsat"),
        ("(assert false) (reset-assertions) (declare-const x Real) (assert (> x 0))", "sat"),
        ('(set-info :source |a ) ; "|) (echo "a "" )") ; )\n(assert true)', "sat"),
    ],
)
def test_commands_mean_what_the_standard_says(script, expected):
    assert answer(f"{script} (check-sat)") == expected


def test_random_formulas_have_exactly_their_models():
    """At a point, some values of the unknowns for x/0 must meet the problem iff some model does."""
    chance, grid, quotients = random.Random(1), [-1, 0, 1, Fraction(1, 2)], [-2, 1]
    outcomes = set()
    for _ in range(80):
        formula = random_formula(chance, 3)
        problem = read_smtlib(f"{REALS} (assert {formula})")
        whole, extra = without_not(all_of(problem.constraints)), problem.variables[3:]
        for _ in range(4 if len(extra) <= 3 else 0):
            point = {"x": chance.choice(grid), "y": chance.choice(grid), "n": chance.randint(-2, 2)}
            given = dict(zip(problem.variables, point.values(), strict=False))
            found = all(within(*pair) for pair in given.items()) and any(
                ExactPoint(given | dict(zip(extra, values, strict=True))).satisfies(whole)
                for values in itertools.product(quotients, repeat=len(extra))
            )
            assert found == Evaluator(point).can_hold(formula, quotients), (formula, point)
            outcomes.add((found, bool(extra)))
    assert len(outcomes) == 4


def within(variable, value):
    lo, hi = variable.ends
    return (lo is None or lo <= value) and (hi is None or value <= hi)


def test_bounds_become_domains_and_a_guarded_division_adds_nothing():
    problem = read_smtlib(f"{REALS} (assert (<= 1 x 2)) (assert (=> (> y 0) (> (/ x y) (/ y x))))")
    assert (problem.names, problem.variables[0].outer) == (("x", "y", "n"), (1, 2))


def test_a_declared_variable_keeps_its_name():
    earlier = "(push) (declare-const x Int) (pop) (assert (exists ((x Real)) (>= x 5)))"
    problem = read_smtlib(f"{earlier} (declare-const x Real) (assert (<= x 0))")
    assert {v.name: v.ends for v in problem.variables} == {"x": (None, 0), "x!2": (5, None)}


def test_a_limit_on_the_whole_script_names_the_file(monkeypatch):
    monkeypatch.setattr("intervals.model.formats.smtlib.cases.MOST_BY_ZERO", 1)
    with pytest.raises(iv.UnsupportedError, match=r"goal\.smt2: more than 1 "):
        read_smtlib(f"{REALS} (assert (< (/ 1 x) (/ 2 x)))", "goal.smt2")


def test_an_objective_is_kept():
    problem = read_smtlib("(declare-const x Real [0, 3]) (maximize (* x (- 2 x))) (check-sat)")
    assert 1 in iv.minimize(problem).value


def test_what_is_ignored_or_read_otherwise_is_said():
    lines = ["(set-option :precision 0.1)", REALS, "(assert (> (sqrt x) 1))", "(check-sat)"]
    problem = read_smtlib("\n".join([*lines, "(get-value (x))", "(assert false)", "(check-sat)"]))
    said = {each.place.line: each.message.split()[0] for each in problem.warnings}
    assert said == {1: ":precision", 3: "sqrt", 5: "get-value", 6: "only"}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("(declare-fun f (Real) Real)", "uninterpreted function f"),
        ("(declare-const b (_ BitVec 8))", r"sort \(_ BitVec 8\)"),
        ("(assert (bvult x y))", "bvult is not supported"),
        ("(assert ((_ divisible 2) n))", "divisible"),
        ("(define-fun-rec f ((a Int)) Int (f a))", "define-fun-rec"),
        ("(define-fun f ((a Int)) Int (f a)) (assert (= (f 1) 1))", "recursion"),
        ("(assert (forall ((t Real)) (> (/ t x) 0)))", "may be zero"),
        ("(assert (forall ((t Real)) (> (/ (/ t 0) 0) 0)))", "may be zero"),
        ("(assert (> z 0))", "'z' is not declared"),
        ("(define-fun f ((a Int)) Int z) (declare-const z Int) (assert (> (f 1) 0))", "before"),
        ("(assert (exists ((t Real)) (! (> t 5) :named p))) (assert (not p))", "not declared"),
        ("(assert (= x 1,5))", "comma"),
        ("(assert (= (mod x 2) 0))", "mod takes integers"),
        ("(define-fun f ((a Int)) Int a) (assert (= (f 2.5) 2))", "sort Int"),
        ("(define-const half Int (/ n 2))", "expected an integer"),
        ("(assert (+ x 1))", "expected a formula"),
        ("(assert (and x true))", "and takes formulas"),
        ("(assert (> x))", "at least 2 arguments"),
        ("(declare-const x Real)", "declared twice"),
        ("(assert (> x 0)", "never closed"),
        ("(pop 1)", "levels"),
        ("(asert true)", "Did you mean 'assert'"),
    ],
)
def test_the_rest_is_refused_by_name_and_line(text, complaint):
    with pytest.raises(iv.IntervalsError, match=complaint) as raised:
        read_smtlib(f"{REALS}\n{text}", "goal.smt2")
    assert (raised.value.place.file, raised.value.place.line) == ("goal.smt2", 2)


def test_lets_nest_to_any_depth():
    chain = "(let ((x (+ x 1))) " * 5000
    assert len(read_smtlib(f"{REALS} (assert {chain} (> x 0) {')' * 5001}").constraints) == 1


@pytest.mark.parametrize("step", ["(and p p)", "(xor p (> y 0))", "(or (and p p) (not p))"])
def test_a_formula_that_doubles_at_each_step_is_refused(step, monkeypatch):
    monkeypatch.setattr("intervals.model.formats.terms.MOST_STEPS", 50_000)
    with pytest.raises(iv.UnsupportedError, match="operations"):
        read_smtlib(f"{REALS} (assert (let ((p (> x 0))) {f'(let ((p {step})) ' * 60} p {')' * 62}")


def test_damaged_scripts_are_read_or_refused():
    chance = random.Random(0)
    commands = "(define-fun f ((a Real)) Real (^ a 2)) (push 1) (declare-const z Real [0, 1e3])"
    claim = "(assert (forall ((t Real [0, 1])) (let ((u (f t))) (< u (/ z 2)))))"
    feed(read_smtlib, [f"{REALS} {commands} {claim} (assert {random_formula(chance, 3)})"])


def test_no_shared_benchmark_is_answered_wrongly(shared):
    answers = []
    for path in sorted(shared.glob("smtlib/meti-tarski/*.smt2"))[::8]:
        status = re.search(r":status (\w+)", path.read_text())[1]
        answers.append(WORDS[iv.satisfy(iv.load(path), time_limit=0.3).verdict])
        assert answers[-1] in (status, "unknown"), path.name
    assert answers


def test_the_command_answers_on_its_first_line(command, tmp_path):
    (tmp_path / "goal.smt2").write_text(f"{REALS} (assert (< (* x x) (- 1))) (check-sat)")
    ran = command("satisfy", "goal.smt2")
    assert (ran.status, ran.out.split()[0]) == (1, "unsat")
