"""Integer programs as LP, MPS and OPB.

The writers are wecp's own because the bytes must not change with a library's version. Variable i
is called x<i + 1>. All variables are integers, and each row is written as an equation or as upper
limits.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from wecp.encodings.program import Constraint, Program

TERMS_A_LINE = 10


def _explicit(program: Program) -> tuple[list[int], list[int], list[Constraint]]:
    """Costs, upper bounds and rows, with one variable and one row at least: readers need them."""
    cost, top = [*map(int, program.cost)], [*map(int, program.top)]
    rows = [side for row in program.rows() for side in _sides(row)]
    if program.contradictory or not rows:
        value = 2 if program.contradictory else 0  # of a new 0/1 variable
        rows.append(Constraint([len(cost)], [1], value, value))
        cost, top = [*cost, 0], [*top, 1]
    return cost, top, rows


def _sides(row: Constraint) -> Iterator[Constraint]:
    """Yield the row as an equation, or each of its finite sides as an upper limit."""
    if row.upper < math.inf:
        yield row if row.lower == row.upper else row._replace(lower=-math.inf)
    if -math.inf < row.lower < row.upper:
        yield Constraint(row.variables, [-a for a in row.coefficients], -math.inf, -row.lower)


def _sum(variables: Iterable[int], coefficients: Iterable[float], between_lines: str) -> str:
    """Return the text of a linear sum, with `between_lines` after every few terms."""
    terms = [f"{int(a):+} x{i + 1}" for i, a in zip(variables, coefficients, strict=True)]
    starts = range(0, len(terms), TERMS_A_LINE)
    return between_lines.join(" ".join(terms[start : start + TERMS_A_LINE]) for start in starts)


def lp_lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Yield the text of the program in CPLEX's LP format."""
    cost, top, rows = _explicit(program)
    wrap = "\n   "
    yield from (f"\\ {comment}\n" for comment in comments)
    yield f"Minimize\n cliques: {_sum(range(len(cost)), cost, wrap)}\nSubject To\n"
    for r, row in enumerate(rows, 1):
        sense = "=" if row.lower == row.upper else "<="
        yield f" r{r}: {_sum(row.variables, row.coefficients, wrap)} {sense} {int(row.upper)}\n"
    yield "Bounds\n"
    yield from (f" 0 <= x{i} <= {most}\n" for i, most in enumerate(top, 1))
    yield "Generals\n"
    yield from (f" x{i + 1}\n" for i in range(len(top)))
    yield "End\n"


def mps_lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Yield the text of an MPS file, in fixed columns with spaces between for both dialects."""
    cost, top, rows = _explicit(program)

    def card(kind: str, first: str, second: str, number: float) -> str:
        return f" {kind:2} {first:8}  {second:8}  {int(number):12}\n"

    yield from (f"* {comment}\n" for comment in comments)
    yield "NAME          WECP\nROWS\n N  cliques\n"
    entries = defaultdict(list)
    for r, row in enumerate(rows, 1):
        yield f" {'E' if row.lower == row.upper else 'L'}  r{r}\n"
        for i, coefficient in zip(row.variables, row.coefficients, strict=True):
            entries[i].append((f"r{r}", coefficient))
    yield f"COLUMNS\n    {'MARKER':10}{_quoted('MARKER'):25}{_quoted('INTORG')}\n"
    for i, price in enumerate(cost):
        yield from (card("", f"x{i + 1}", *entry) for entry in [("cliques", price), *entries[i]])
    yield f"    {'MARKER':10}{_quoted('MARKER'):25}{_quoted('INTEND')}\nRHS\n"
    yield from (card("", "RHS", f"r{r}", row.upper) for r, row in enumerate(rows, 1))
    yield "BOUNDS\n"
    yield from (card("UP", "BOUND", f"x{i}", most) for i, most in enumerate(top, 1))
    yield "ENDATA\n"


def _quoted(word: str) -> str:
    return f"'{word}'"


def opb_lines(program: Program, comments: Iterable[str], full_header: bool = True) -> Iterator[str]:
    """Yield the text of a program of 0/1 variables, in the pseudo-Boolean competition's format.

    RoundingSat needs the `full_header` for proofs, and clasp refuses it.
    """
    cost, top, rows = _explicit(program)
    rows += [Constraint([i], [1], 0, 0) for i, most in enumerate(top) if not most]
    equations = sum(row.lower == row.upper for row in rows)
    sums = [sum(cost), *(int(sum(map(abs, [row.upper, *row.coefficients]))) for row in rows)]
    more = f" #equal= {equations} intsize= {max(sums).bit_length()}" if full_header else ""
    yield f"* #variable= {len(top)} #constraint= {len(rows)}{more}\n"
    yield from (f"* {comment}\n" for comment in comments)
    if costly := [i for i, price in enumerate(cost) if price]:
        yield f"min: {_sum(costly, (cost[i] for i in costly), ' ')} ;\n"
    for row in rows:
        sign, sense = (1, "=") if row.lower == row.upper else (-1, ">=")
        terms = _sum(row.variables, (sign * a for a in row.coefficients), " ")
        yield f"{terms} {sense} {sign * int(row.upper)} ;\n"
