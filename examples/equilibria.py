"""Count the steady states of a genetic switch, with proof, as its gain rises.

Two genes repress each other: u' = gain/(1 + v^2) - u, and v' = gain/(1 + u^2) - v. The one steady
state becomes three at a gain of exactly 2, where it is a triple root that cannot be certified.
"""

import intervals as iv

u, v = iv.Variable("u", 0, 10), iv.Variable("v", 0, 10)

for gain in (1, 2, 3):
    roots = iv.solve(iv.Problem([u, v], [gain / (1 + v**2) == u, gain / (1 + u**2) == v]))
    print(f"gain {gain}: {len(roots.certified)} certified, {len(roots.clusters)} undecided")
    for point in roots.points:
        print("  u = {:.6f}, v = {:.6f}".format(*point))
