"""The truth of a quantified formula at points, by plain bisection. It uses none of the product.

A term is as in `generator`. A formula is (relation, term, term), ("and" | "or", *formulas),
("not", formula), ("at_least", k, *formulas) or ("forall" | "exists", {name: (lo, hi)}, formula),
where an end is a term or an infinity.

`possible` errs only towards True. It encloses terms in naive intervals, widened well beyond any
rounding. A value that would show an answer is sought in cells that cover the domain, and a value
that rules it out among samples.
"""

import numpy as np

OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}
DUAL = {"and": "or", "or": "and", "forall": "exists", "exists": "forall"}
REACH = 40.0  # a dependent range must lie within this distance of zero
MOST_CELLS = 6000
DEFINITIONS = {
    "tan": lambda x: ("/", ("sin", x), ("cos", x)),
    "hypot": lambda x, y: ("sqrt", ("+", ("sqr", x), ("sqr", y))),
}


def enclose(term, box):
    """Bounds of a term where it is defined (NaN if nowhere), and whether it may be undefined."""
    if isinstance(term, str):
        lo, hi = box[term] if term in box else (np.float64(term),) * 2
        return lo - 1e-13 * (abs(lo) + 1), hi + 1e-13 * (abs(hi) + 1), np.False_
    if term[0] in DEFINITIONS:
        return enclose(DEFINITIONS[term[0]](*term[1:]), box)
    parts = [enclose(part, box) for part in term[1:]]
    lo, hi, doubt = apply(term[0], *(end for part in parts for end in part[:2]))
    for low, _, unsure in parts:
        lo, doubt = np.where(np.isnan(low), np.nan, lo), doubt | unsure
    lo, hi = np.minimum(lo, 1e300), np.where(np.isnan(lo), np.nan, np.maximum(hi, -1e300))
    return lo - 1e-13 * (abs(lo) + 1), hi + 1e-13 * (abs(hi) + 1), doubt | np.isnan(lo)


def apply(operator, a, b, c=None, d=None):
    match operator:
        case "+":
            return a + c, b + d, np.False_
        case "-":
            return a - d, b - c, np.False_
        case "*":
            corners = [np.where(np.isnan(p), 0.0, p) for p in (a * c, a * d, b * c, b * d)]
            return np.min(corners, axis=0), np.max(corners, axis=0), np.False_
        case "/":
            pole = (c <= 0) & (d >= 0)
            lo, hi, _ = apply("*", a, b, 1 / d, 1 / c)
            return np.where(pole, -np.inf, lo), np.where(pole, np.inf, hi), pole
        case "min" | "max":
            pick = np.minimum if operator == "min" else np.maximum
            return pick(a, c), pick(b, d), np.False_
        case "abs" | "sqr":
            lo, hi = np.maximum(np.maximum(a, -b), 0), np.maximum(-a, b)
            return (lo, hi, np.False_) if operator == "abs" else (lo * lo, hi * hi, np.False_)
        case "sqrt" | "ln":
            function = np.sqrt if operator == "sqrt" else np.log
            return np.where(b < 0, np.nan, function(np.maximum(a, 0))), function(b), a <= 0
        case "sin" | "cos":
            middle, radius = getattr(np, operator)((a + b) / 2), (b - a) / 2
            return np.fmax(middle - radius, -1), np.fmin(middle + radius, 1), np.False_
        case "atan2":
            corners = [np.arctan2(y, x) for y in (a, b) for x in (c, d)]
            is_cut = (a <= 0) & (b >= 0) & (c <= 0)
            lo, hi = np.min(corners, axis=0), np.max(corners, axis=0)
            return np.where(is_cut, -np.pi, lo), np.where(is_cut, np.pi, hi), is_cut & (d >= 0)
    function = getattr(np, "arctan" if operator == "atan" else operator)  # the rest never fall
    return function(a), function(b), np.False_


def possible(formula, box, holds):
    """For each box, whether it may have a point where the formula `holds` (or else does not)."""
    with np.errstate(all="ignore"):
        return _possible(_pushed(formula, False), box, holds)


def _pushed(formula, negated):
    """The formula without `not`, and with each dependent range as a condition on a fixed one."""
    head, *rest = formula
    if head == "not":
        return _pushed(rest[0], not negated)
    if head in OPPOSITE:
        return (OPPOSITE[head] if negated else head, *rest)
    if head == "at_least":
        count = len(rest) - rest[0] if negated else rest[0]
        return (head, count, *(_pushed(part, negated) for part in rest[1:]))
    if head in ("and", "or"):
        return (DUAL[head] if negated else head, *(_pushed(part, negated) for part in rest))
    ranges, body = {}, rest[1]
    for name, (lo, hi) in rest[0].items():
        try:
            ranges[name] = float(lo), float(hi)
        except (TypeError, ValueError):
            ranges[name], inside = (-REACH, REACH), ("and", ("<=", lo, name), ("<=", name, hi))
            body = ("and", inside, body) if head == "exists" else ("or", ("not", inside), body)
    return (DUAL[head] if negated else head, ranges, _pushed(body, negated))


def _possible(formula, box, holds):
    head, *rest = formula
    count = len(next(iter(box.values()))[0])
    if head in OPPOSITE:
        lo, hi, doubt = enclose(("-", *rest), box)
        relation = head if holds else OPPOSITE[head]
        may = {"<": lo <= 0, ">": hi >= 0, "=": (lo <= 0) & (hi >= 0), "!": lo == lo}[relation[0]]
        return np.broadcast_to(may if holds else may | doubt, count)
    if head in ("and", "or", "at_least"):
        parts = rest[1:] if head == "at_least" else rest
        wanted = {"and": len(parts), "or": 1}.get(head, rest[0])
        found = sum(_possible(part, box, holds).astype(int) for part in parts)
        return found >= (wanted if holds else len(parts) - wanted + 1)
    search = _in_some_cell if (head == "exists") == holds else _at_every_sample
    return search(*rest, box, holds, count)


def _at_every_sample(ranges, body, box, holds, count):
    size = min(max(MOST_CELLS // count, 6), 200)
    rng, samples = np.random.default_rng(0), {}
    for name, (lo, hi) in ranges.items():
        if hi - lo < 2 * REACH:
            values = lo + (hi - lo) * rng.permutation(np.linspace(1e-12, 1 - 1e-12, size))
        else:
            values = np.clip(np.sinh(rng.normal(0, 1.5 if hi - lo < np.inf else 4, size)), lo, hi)
        samples[name] = (np.tile(values, count),) * 2
    repeated = {name: (lo.repeat(size), hi.repeat(size)) for name, (lo, hi) in box.items()}
    return _possible(body, repeated | samples, holds).reshape(count, size).all(axis=1)


def _in_some_cell(ranges, body, box, holds, count):
    rows, names = np.arange(count), list(ranges)
    cells, given_up = (
        np.tile([ranges[name] for name in names], (count, 1, 1)),
        np.zeros(count, bool),
    )
    for depth in range(16 * len(names)):
        outer = {name: (lo[rows], hi[rows]) for name, (lo, hi) in box.items()}
        inner = {name: (cells[:, k, 0], cells[:, k, 1]) for k, name in enumerate(names)}
        alive = _possible(body, outer | inner, holds)
        given_up |= np.bincount(rows[alive], minlength=count) > max(MOST_CELLS // count, 2)
        alive = alive & ~given_up[rows]
        if not alive.any():
            return given_up
        rows, cells, axis = (
            rows[alive].repeat(2),
            cells[alive].repeat(2, axis=0),
            depth % len(names),
        )
        lo, hi = cells[::2, axis].T
        ray = np.where(hi == np.inf, np.where(lo == -np.inf, 0, lo + abs(lo) + 1), hi - abs(hi) - 1)
        cells[::2, axis, 1] = cells[1::2, axis, 0] = np.where(hi - lo < np.inf, (lo + hi) / 2, ray)
    given_up[rows] = True
    return given_up
