"""Write clauses as DIMACS CNF, and as weighted CNF for MaxSAT solvers."""

from collections.abc import Iterable, Iterator

from wecp.encodings.formula import TRUE, Formula

#: The number of clauses that are formatted into one string.
CLAUSES_AT_ONCE = 10_000


def dimacs_lines(formula: Formula, comments: Iterable[str] = ()) -> Iterator[str]:
    """Yield the text of a CNF file."""
    yield from (f"c {comment}\n" for comment in comments)
    yield f"p cnf {formula.variables} {formula.count_clauses()}\n"
    yield from _clause_lines(formula, "")


def wcnf_lines(formula: Formula, comments: Iterable[str] = ()) -> Iterator[str]:
    """Yield the text of a WCNF file that minimises how many of `formula.costly` are true.

    The formula's clauses are hard, and each costly variable x gives the soft clause ¬x of weight 1.
    Without such variables, there is one soft clause that always holds. The file has the `p wcnf`
    header, which old solvers need and most new ones accept.
    """
    soft = (-formula.costly).tolist() or [TRUE]
    hard_weight = len(soft) + 1
    yield from (f"c {comment}\n" for comment in comments)
    yield f"p wcnf {formula.variables} {formula.count_clauses() + len(soft)} {hard_weight}\n"
    yield from _clause_lines(formula, f"{hard_weight} ")
    yield from (f"1 {literal} 0\n" for literal in soft)


def _clause_lines(formula: Formula, prefix: str) -> Iterator[str]:
    """Yield the clauses as text, many lines at a time, with `prefix` at the start of each line."""
    # A table is an array of clauses of one length, with a row for each.
    for table in formula.tables:
        line = prefix + "%d " * table.shape[1] + "0\n"
        for start in range(0, len(table), CLAUSES_AT_ONCE):
            rows = table[start : start + CLAUSES_AT_ONCE]
            template = line * len(rows)
            yield template % tuple(rows.ravel().tolist())
