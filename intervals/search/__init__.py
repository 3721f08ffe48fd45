"""Searches over boxes, and their results. `intervals.runtime` runs them.

| modules | job |
|---|---|
| `pave`, `classic`, `paving` | pavings, by our method and by the paper's; the result |
| `roots`, `minima`, `optimisation` | roots, and optima |
| `quantifiers`, `blame` | `forall` and `exists` in any order; which statement refutes a box |
| `satisfiability`, `ranges` | `satisfy` and `prove`; `bounds` |
| `preferences`, `comparators`, `conflicts` | wishes, and constraints that cannot hold together |
| `prover`, `growth`, `exactness`, `profiles` | verdicts on given points and boxes |
| `widths` | reading the `eps` of a search |
| `cover`, `verdict` | what all results share |
"""
