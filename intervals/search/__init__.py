"""Searches over boxes, and their results.

| modules | job |
|---|---|
| `pave`, `classic`, `paving` | pavings, by our method and by the paper's; the result |
| `roots`, `minima`, `optimisation` | roots, and optima |
| `preferences`, `comparators`, `conflicts` | wishes, and constraints that cannot hold together |
| `prover`, `growth`, `exactness`, `profiles` | verdicts on given points and boxes |
| `driver`, `controls`, `running` | how every search is run, limited and resumed |
| `boxes` | measures, files and pictures of results |
"""
