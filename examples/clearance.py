"""Where may a post stand so that a swinging arm never comes near it?"""

import intervals as iv

x, y = iv.Variable("x", -5, 5), iv.Variable("y", -5, 5)
t = iv.Variable("t", -iv.pi, iv.pi)
clear = iv.sqrt((2.5 * iv.sin(t) - x) ** 2 + (2.5 * iv.cos(t) - y) ** 2) >= 0.5
problem = iv.Problem([x, y], [iv.forall(t, clear)])

paving = iv.pave(problem, eps=0.01)
print(paving)
paving.plot("clearance.png")

print("At (2, 1):", iv.check(problem, [2, 1]))
print("Room around (0, 1):", iv.grow(problem, [0, 1]).tolist())
