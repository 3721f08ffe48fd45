"""The longest ladder that can be carried flat round the corner of two corridors.

It must fit at every angle on the way, which is a `forall`. Ranked wishes then choose the corridors,
and a conflict says why one demand cannot be met.
"""

import intervals as iv

length = iv.Variable("length", 0, 20)
first, second = iv.Variable("first", 0.8, 3), iv.Variable("second", 0.8, 3)
angle = iv.Variable("angle", 0, iv.pi / 2)
sine, cosine = iv.sin(angle), iv.cos(angle)
fits = iv.forall(angle, length * sine * cosine <= first * cosine + second * sine)
fits = fits.labelled("the ladder clears the corner")
variables = [length, first, second]

corner = iv.Problem(variables, [fits, first == 1, second == 2], maximize=length)
longest = iv.maximize(corner, rel_gap=1e-6)
print(f"Between corridors of 1 m and 2 m, the longest ladder is {longest.value:.7} m.")
print(f"The closed form gives {(1 + 2 ** (2 / 3)) ** 1.5:.7} m.")

wishes = [
    iv.prefer(length >= 4.5, "strong"),
    iv.prefer(first <= 1.2, "weak"),
    iv.prefer(second <= 1.5, "weak"),
]
plan = iv.Problem(variables, [fits, *wishes])
for comparator in ("weighted-sum", "worst-case"):
    best = iv.compromise(plan, comparator=comparator, rel_gap=1e-4)
    print(f"By {comparator}, a 4.5 m ladder needs {best[first]:.3f} m and {best[second]:.3f} m.")

demands = [fits, first >= 1, length >= 6, first + second <= 4, second <= 2.5]
print(f"These cannot all hold:\n{iv.conflict(iv.Problem(variables, demands))}")
