"""Random problems with every operator and connective, as plain trees and as text.

A term is a name, a decimal string, or (operator, *terms). A formula is (relation, term, term),
("and" | "or", *formulas) or ("not", formula).
"""

import random
from dataclasses import dataclass

TOTAL = ["sin", "cos", "atan", "exp", "abs", "neg", "sinh", "cosh", "tanh", "asinh"]
PARTIAL = ["sqrt", "ln", "tan", "asin", "acos", "acosh", "atanh", "sign", "floor", "ceil"]
INFIX = ["+", "-", "*", "/", "^"]
BINARY = ["+", "-", "*"] * 3 + ["/", "^", "min", "max", "atan2"]
RELATIONS = ["<=", ">=", "<", ">"] * 3 + ["=", "!="]
CONSTANTS = ["0", "1", "2", "3", "0.5", "0.1", "0.3", "1.5", "0.25", "7", "pi"]
DOMAINS = [
    ("-2", "2"), ("0", "1"), ("-1", "3"), ("0.1", "2.3"), ("-0.7", "0.3"), ("-4", "0"), ("-9", "9"),
]  # fmt: skip


@dataclass(frozen=True)
class Statement:
    """A formula under "forall" or "exists"; `bound` may be empty."""

    quantifier: str
    bound: dict
    body: tuple

    def text(self):
        ranges = ", ".join(f"{name} in [{lo}, {hi}]" for name, (lo, hi) in self.bound.items())
        return (f"{self.quantifier} {ranges}: " if self.bound else "") + formula_text(self.body)


@dataclass(frozen=True)
class RandomProblem:
    domains: dict
    statements: list

    def text(self):
        variables = " ".join(f"{name} in [{lo}, {hi}];" for name, (lo, hi) in self.domains.items())
        constraints = " ".join(f"{statement.text()};" for statement in self.statements)
        return f"variables {variables} constraints {constraints} end"


def term(rng, names, depth):
    if depth == 0 or rng.random() < 0.12:
        return rng.choice(names if rng.random() < 0.75 else CONSTANTS)
    kind = rng.random()
    if kind < 0.55:
        return (rng.choice(BINARY), term(rng, names, depth - 1), term(rng, names, depth - 1))
    if kind < 0.67:
        return ("^", term(rng, names, depth - 1), rng.choice(["2", "2", "3", "4", "-1", "-2", "0"]))
    if kind < 0.69:
        return ("chi", *(term(rng, names, depth - 1) for _ in range(3)))
    return (rng.choice(TOTAL if kind < 0.87 else PARTIAL), term(rng, names, depth - 1))


def formula(rng, names, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.6:
        return (rng.choice(RELATIONS), term(rng, names, 3), term(rng, names, rng.randint(0, 2)))
    if kind < 0.68:
        return ("not", formula(rng, names, depth - 1))
    connective = "or" if kind < 0.88 else "and"
    return (connective, formula(rng, names, depth - 1), formula(rng, names, depth - 1))


def paving_problem(seed):
    rng = random.Random(seed)
    domains = {name: rng.choice(DOMAINS) for name in ["x", "y"][: rng.randint(1, 2)]}
    statements = []
    for _ in range(rng.choice([1, 1, 1, 2])):
        bound = {name: rng.choice(DOMAINS) for name in ["t", "s"][: rng.choice([0, 1, 1, 1, 2])]}
        body = formula(rng, [*domains, *bound], 2)
        statements.append(Statement(rng.choice(["forall", "forall", "exists"]), bound, body))
    return RandomProblem(domains, statements)


def term_text(tree):
    if isinstance(tree, str):
        return f"({tree})" if tree.startswith("-") else tree
    operator, *parts = tree[0], *map(term_text, tree[1:])
    if operator in INFIX:
        return f"({parts[0]} {operator} {parts[1]})"
    return f"(-{parts[0]})" if operator == "neg" else f"{operator}({', '.join(parts)})"


def formula_text(tree):
    head, *parts = tree
    if head == "not":
        return f"not ({formula_text(parts[0])})"
    if head in ("and", "or"):
        return f" {head} ".join(f"({formula_text(part)})" for part in parts)
    return f"{term_text(parts[0])} {head} {term_text(parts[1])}"
