"""Clauses as DIMACS CNF, and as weighted CNF for MaxSAT solvers."""

from collections.abc import Iterable, Iterator

from wecp.encodings.formula import TRUE, Formula

CLAUSES_AT_ONCE = 10_000


def dimacs_lines(formula: Formula, comments: Iterable[str] = ()) -> Iterator[str]:
    """Yield the text of a CNF file."""
    yield from (f"c {comment}\n" for comment in comments)
    yield f"p cnf {formula.variables} {formula.count_clauses()}\n"
    yield from _clause_lines(formula, "")


def wcnf_lines(formula: Formula, comments: Iterable[str] = ()) -> Iterator[str]:
    """Yield the text of a WCNF file, with a soft clause of weight 1 against each costly variable.

    It has the header line, which old solvers need and most new ones take. Without an objective it
    has one soft clause that always holds.
    """
    soft = (-formula.costly).tolist() or [TRUE]
    hard_weight = len(soft) + 1
    yield from (f"c {comment}\n" for comment in comments)
    yield f"p wcnf {formula.variables} {formula.count_clauses() + len(soft)} {hard_weight}\n"
    yield from _clause_lines(formula, f"{hard_weight} ")
    yield from (f"1 {literal} 0\n" for literal in soft)


def _clause_lines(formula: Formula, prefix: str) -> Iterator[str]:
    for table in formula.tables:
        line = prefix + "%d " * table.shape[1] + "0\n"
        for start in range(0, len(table), CLAUSES_AT_ONCE):
            rows = table[start : start + CLAUSES_AT_ONCE]
            yield line * len(rows) % tuple(rows.ravel().tolist())
