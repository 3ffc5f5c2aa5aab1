"""Cardinality constraints as clauses. The argument `cardinality` names one of PySAT's encodings."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from wecp.encodings.formula import Formula
from wecp.instance import Array
from wecp.limits import MAX_LITERALS, PastLimit

DEFAULT_CARDINALITY = "seqcounter"


def add_counts(formula: Formula, inputs: Array, least: int, most: int, cardinality: str) -> None:
    """Require that each row of `inputs` has between `least` and `most` true literals."""
    helpers, pattern = clause_pattern(inputs.shape[1], least, most, cardinality)
    # Column i holds each row's literal for the pattern's variable i + 1.
    literals = np.hstack([inputs, formula.add_variables(len(inputs), helpers)])
    for table in pattern:
        # Copy the pattern for each row, with that row's literals in place of its variables. For the
        # row [7, -8, 9], the pattern's clause [-1, 3] becomes [-7, 9].
        columns, signs = abs(table) - 1, np.sign(table)
        clauses = literals[:, columns] * signs  # indexed by row, clause and place in the clause
        formula.add_table(clauses.reshape(-1, table.shape[1]))


@lru_cache(maxsize=512)
def clause_pattern(count: int, least: int, most: int, cardinality: str) -> tuple[int, list[Array]]:
    """Return the clauses for "`least` to `most` of the variables 1..count are true".

    The result is the number of auxiliary variables, which are numbered from count + 1, and a list
    of tables. Each table has the clauses of one length as its rows.
    """
    from pysat.card import CardEnc, EncType

    sides = []
    if least == most:
        sides.append((CardEnc.equals, least))
    else:
        if least > 0:
            sides.append((CardEnc.atleast, least))
        if most < count:
            sides.append((CardEnc.atmost, most))
    top = count
    by_length = defaultdict(list)
    for encoder, bound in sides:
        inputs = list(range(1, count + 1))
        encoded = encoder(inputs, bound, top_id=top, encoding=getattr(EncType, cardinality))
        top = max(top, encoded.nv)
        for clause in encoded.clauses:
            by_length[len(clause)].append(clause)
    return top - count, [np.array(clauses, np.int32) for clauses in by_length.values()]


def estimated_literals(count: int, bound: int, cardinality: str) -> int:
    """Return about how many literals it takes to bound a sum of `count` literals from one side.

    Each formula is the way in which that encoding grows, times a rough constant factor.
    """
    if cardinality == "seqcounter":
        return 5 * count * min(bound, count - bound)
    if cardinality == "totalizer":
        return 3 * count**2 // 2
    if cardinality.endswith("mtotalizer"):  # "mtotalizer" and "kmtotalizer"
        return int(10 * count**1.5)
    return 4 * count * count.bit_length() ** 2  # n·log²n, for "sortnetwrk" and "cardnetwrk"


def refuse_past_limit(literals: int) -> None:
    """Raise `PastLimit` if a CNF with this many literals is too large."""
    if literals > MAX_LITERALS:
        raise PastLimit(
            f"the CNF would have over {literals:,} literals, and the limit is {MAX_LITERALS:,}; "
            "--backend auto and --backend fpt need no formula"
        )
