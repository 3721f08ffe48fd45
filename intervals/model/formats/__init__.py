"""Readers of other tools' models: AMPL's `.nl` in `ampl`, and SMT-LIB 2 in `smtlib`.

Both build their expressions with `terms` and `powers`, and learn what the domains imply from
`signs`. `load` chooses a reader by the file's suffix.
"""
