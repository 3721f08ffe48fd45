"""The operations that expressions and tapes are made of."""

from enum import IntEnum, auto


class Op(IntEnum):
    """What a node of an expression, or an instruction of a tape, computes."""

    CONSTANT = auto()
    VARIABLE = auto()
    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    NEG = auto()
    POWI = auto()  # the second argument is a constant integer
    POW = auto()
    SQRT = auto()
    EXP = auto()
    LOG = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()
    ATAN2 = auto()
    SINH = auto()
    COSH = auto()
    TANH = auto()
    ASINH = auto()
    ACOSH = auto()
    ATANH = auto()
    ABS = auto()
    SIGN = auto()
    MIN = auto()
    MAX = auto()
    FLOOR = auto()
    CEIL = auto()
    CHI = auto()  # chi(a, b, c) is b where a <= 0, and c elsewhere

    # Made by the library, never by a user.
    BRANCH = auto()  # as CHI, but anything between b and c at a = 0: the slope at a kink
    EITHER = auto()  # as MAX, but an undefined argument is passed over: the margin of an `or`

    # On tapes only.
    SQR = auto()
    SCALE = auto()  # MUL whose second argument is one float
    SINCOS = auto()
