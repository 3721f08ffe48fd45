"""Who takes which of six shifts? Count the rosters that keep the rules, then pick the best."""

import intervals as iv
from intervals import finite

CREW = ["Ana", "Ben", "Cleo", "Dev"]
ANA, BEN, CLEO, DEV = range(4)

shifts = [iv.Variable(f"shift{k + 1}", ANA, DEV, integer=True) for k in range(6)]
on_call = finite.SetVariable("on_call", range(4))
rules = [
    *(shifts[k] != shifts[k + 1] for k in range(5)),
    finite.global_cardinality(shifts, {who: range(1, 3) for who in range(4)}),
    finite.range_of(shifts, [4, 5], on_call),  # those who work the last two shifts are on call
    ~on_call.has(DEV),
]
rosters = finite.solve(finite.Problem([shifts, on_call], rules))
print(rosters)
rosters.paving.plot("rosters.png", axes=["shift1", "shift6"])

wishes = [
    iv.prefer(finite.at_most(shifts, ANA, 1), "strong"),
    iv.prefer(finite.disjoint(shifts[:2], shifts[4:]), "medium"),
    iv.prefer(shifts[0] == CLEO, "weak", error="boolean"),
    iv.prefer(shifts[5] == BEN, "weak", error="boolean"),
]
for roster in finite.best(finite.Problem([shifts, on_call], rules + wishes)):
    print(*(CREW[roster[shift.name]] for shift in shifts))
