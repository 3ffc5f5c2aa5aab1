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
    total to the variable's upper bound. So that bound needs no constraint. A variable of at most 10
    has digits worth 1, 2, 4 and 3. A variable of at most 0 has one digit, which is fixed at 0.
    """
    tops = program.upper_bounds.astype(np.int64)  # the upper bounds; all lower bounds are 0
    lengths = np.array([max(top.bit_length(), 1) for top in tops.tolist()], np.int64)
    # `ragged_range` gives all pairs (i, j) with j < lengths[i], as two arrays.
    # For each digit: the original variable, the digit's place in it, and what the digit is worth.
    owner, place = ragged_range(lengths)
    lower_digits_total = 2**place - 1
    factors = np.clip(tops[owner] - lower_digits_total, 1, 2**place)
    firsts = np.cumsum(lengths) - lengths  # each variable's first digit

    # Each term of a constraint becomes one term for each digit of its variable. The terms of all
    # constraints lie end to end in `program.variables`, and `starts` says where each one's begin.
    # For each new term: the old term that it comes from, and the place of its digit.
    old_term, digit_place = ragged_range(lengths[program.variables])
    variables = firsts[program.variables[old_term]] + digit_place
    binary = replace(
        program,
        cost=program.cost[owner] * factors,
        upper_bounds=np.minimum(program.upper_bounds[owner], 1),
        integer=program.integer[owner],
        starts=old_term.searchsorted(program.starts),
        variables=variables,
        coefficients=program.coefficients[old_term] * factors[variables],
    )
    digits = list(enumerate(factors.tolist()))
    spans = zip(firsts.tolist(), np.cumsum(lengths).tolist(), strict=True)
    return binary, [digits[first:end] for first, end in spans]
