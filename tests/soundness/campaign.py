"""A long run of the random judges: `python -m tests.soundness.campaign COUNT [FIRST_SEED]`.

Of every ten seeds, seven make a paving, two a system of equations and one a minimum.
"""

import sys
from collections import Counter

from tests.soundness import minima, pavings, roots

JUDGES = [pavings.judge] * 7 + [roots.judge] * 2 + [minima.judge]


def main(count, first=0):
    tally = Counter(faults=0)
    for seed in range(first, first + count):
        for fault in JUDGES[seed % len(JUDGES)](seed, tally):
            tally["faults"] += 1
            print(fault, flush=True)
    print(f"{count} problems:", ", ".join(f"{number} {what}" for what, number in tally.items()))
    return 1 if tally["faults"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
