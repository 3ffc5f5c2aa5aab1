"""Rewrite an integer program in 0/1 variables alone, as a pseudo-Boolean solver needs it."""

from dataclasses import replace

import numpy as np

from wecp.encodings.program import Program
from wecp.structures.arrays import ragged_range

#: An integer as a sum: the variables of its digits, each with its factor.
Digits = list[tuple[int, int]]


def in_binary(program: Program) -> tuple[Program, list[Digits]]:
    """Return the program with each variable replaced by binary digits, and each variable's digits.

    The digits are worth 1, 2, 4, ..., except that the last is worth only enough to bring their
    total to the variable's upper bound. So that bound needs no constraint.
    """
    tops = program.top.astype(np.int64)  # the upper bounds; all lower bounds are 0
    lengths = np.array([max(top.bit_length(), 1) for top in tops.tolist()], np.int64)
    # `ragged_range` gives all pairs (i, j) with j < lengths[i], as two arrays.
    # For each digit: the original variable, the digit's place in it, and what the digit is worth.
    owner, place = ragged_range(lengths)
    factors = np.clip(tops[owner] - (2**place - 1), 1, 2**place)
    firsts = np.cumsum(lengths) - lengths  # each variable's first digit

    # Each term of a constraint becomes one term for each digit of its variable. The terms of all
    # constraints lie end to end in `program.variables`, and `starts` says where each one's begin.
    term, digit = ragged_range(lengths[program.variables])
    variables = firsts[program.variables[term]] + digit
    binary = replace(
        program,
        cost=program.cost[owner] * factors,
        top=np.minimum(program.top[owner], 1),
        integer=program.integer[owner],
        starts=term.searchsorted(program.starts),
        variables=variables,
        coefficients=program.coefficients[term] * factors[variables],
    )
    digits = list(enumerate(factors.tolist()))
    ends = zip(firsts.tolist(), np.cumsum(lengths).tolist(), strict=True)
    return binary, [digits[first:end] for first, end in ends]
