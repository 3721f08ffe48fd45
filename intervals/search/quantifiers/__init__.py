"""Decide constraints with quantifiers in any order, and projections.

The problem. Given a box X, does a constraint hold on all of it, or nowhere in it? The `forall`
kernels answer that for one kind of quantifier over inequalities. This package answers it for the
rest, all through one question: is there, for every x in X, some y with body(x, y)? A projection
asks exactly that, and `forall y: body` is the negation of it for the body's complement.

The approach is branch and prune for quantified constraints (Ratschan, 2006). A constraint becomes
a tree of nodes. One `step` of a node advances a batch of boxes, and returns a `State` that holds
for every sub-box, so the halves of a box go on from where it stopped.

- To refute `exists`, a box keeps slices of the domain of y that together hold all its solutions.
  They are narrowed and halved until none is left.
- To prove it, floats propose a witness y, which may move with x, and intervals check it.

| module | job |
|---|---|
| `flatness`, `builder` | which statements the `forall` kernels keep, and the tree for the rest |
| `nodes` | the state; leaves, `not` and `and` |
| `counting` | `or` and `at_least`, with the relaxed intersection |
| `exists` | the `exists` node, whose plain constraints are a `block` |
| `relaxation`, `splitting` | narrow its slices, and choose those to halve |
| `proofs` | prove it: `witnesses` proposes a y, and `existence` tests that |
| `batch_kernels`, `matrices` | their compiled loops |
| `judging`, `paving_method`, `contractor`, `minimum` | the tree as each search uses it |
| `discretisation`, `instances` | bracket a minimum first, by asking each `forall` at a few values |
"""
