"""Write integer programs in the LP, MPS and OPB formats.

The writers are wecp's own because the bytes must not change with a library's version. Variable i is
called x<i + 1>. All variables are integers, and each row is written as an equation or as upper
limits.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from wecp.encodings.program import Constraint, Program

#: The number of terms after which a sum is wrapped, in the LP format.
TERMS_PER_LINE = 10


def _standard_form(program: Program) -> tuple[list[int], list[int], list[Constraint]]:
    """Return the variables' costs, their upper bounds, and the rows as equations or upper limits.

    Solvers need at least one variable and one row. So a program without rows gets a new 0/1
    variable x and the row x = 0. A program that is marked as contradictory gets x = 2 instead.
    """
    cost = list(map(int, program.cost))
    upper_bounds = list(map(int, program.upper_bounds))
    rows = [side for row in program.rows() for side in _sides(row)]
    if program.contradictory or not rows:
        value = 2 if program.contradictory else 0
        rows.append(Constraint([len(cost)], [1], value, value))
        cost.append(0)
        upper_bounds.append(1)
    return cost, upper_bounds, rows


def _sides(row: Constraint) -> Iterator[Constraint]:
    """Yield the row as an equation, or each of its finite sides as an upper limit."""
    if row.upper < math.inf:
        yield row if row.lower == row.upper else row._replace(lower=-math.inf)
    if -math.inf < row.lower < row.upper:
        yield Constraint(row.variables, [-a for a in row.coefficients], -math.inf, -row.lower)


def _sum(variables: Iterable[int], coefficients: Iterable[float], between_lines: str) -> str:
    """Return the text of a linear sum, with `between_lines` after every few terms."""
    terms = [f"{int(a):+} x{i + 1}" for i, a in zip(variables, coefficients, strict=True)]
    starts = range(0, len(terms), TERMS_PER_LINE)
    return between_lines.join(" ".join(terms[start : start + TERMS_PER_LINE]) for start in starts)


def lp_lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Yield the text of the program in CPLEX's LP format."""
    cost, upper_bounds, rows = _standard_form(program)
    wrap = "\n   "
    yield from (f"\\ {comment}\n" for comment in comments)
    yield f"Minimize\n cliques: {_sum(range(len(cost)), cost, wrap)}\nSubject To\n"
    for r, row in enumerate(rows, 1):
        sense = "=" if row.lower == row.upper else "<="
        yield f" r{r}: {_sum(row.variables, row.coefficients, wrap)} {sense} {int(row.upper)}\n"
    yield "Bounds\n"
    yield from (f" 0 <= x{i} <= {most}\n" for i, most in enumerate(upper_bounds, 1))
    yield "Generals\n"
    yield from (f" x{i + 1}\n" for i in range(len(upper_bounds)))
    yield "End\n"


def mps_lines(program: Program, comments: Iterable[str]) -> Iterator[str]:
    """Yield the text of an MPS file, whose spaced columns suit both fixed and free MPS.

    The objective is the row named "cliques".
    """
    cost, upper_bounds, rows = _standard_form(program)

    def card(kind: str, first: str, second: str, number: float) -> str:
        """Return one data line: an indicator, two names and a number."""
        return f" {kind:2} {first:8}  {second:8}  {int(number):12}\n"

    yield from (f"* {comment}\n" for comment in comments)
    yield "NAME          WECP\nROWS\n N  cliques\n"
    column_entries = defaultdict(list)  # for each variable, the (row name, coefficient) pairs
    for r, row in enumerate(rows, 1):
        sense = "E" if row.lower == row.upper else "L"  # "equal" or "less or equal"
        yield f" {sense}  r{r}\n"
        for i, coefficient in zip(row.variables, row.coefficients, strict=True):
            column_entries[i].append((f"r{r}", coefficient))
    yield "COLUMNS\n"
    yield _marker("INTORG")
    for i, price in enumerate(cost):
        for row_name, coefficient in [("cliques", price), *column_entries[i]]:
            yield card("", f"x{i + 1}", row_name, coefficient)
    yield _marker("INTEND")
    yield "RHS\n"
    yield from (card("", "RHS", f"r{r}", row.upper) for r, row in enumerate(rows, 1))
    yield "BOUNDS\n"
    yield from (card("UP", "BOUND", f"x{i}", most) for i, most in enumerate(upper_bounds, 1))
    yield "ENDATA\n"


def _marker(keyword: str) -> str:
    """Return the MPS line that opens (INTORG) or closes (INTEND) a run of integer variables."""
    return f"    MARKER    'MARKER'                 '{keyword}'\n"


def opb_lines(program: Program, comments: Iterable[str], full_header: bool = True) -> Iterator[str]:
    """Yield the text of a program of 0/1 variables, in the pseudo-Boolean competition's format.

    The `full_header` also has the fields `#equal=` and `intsize=`. RoundingSat needs those for
    proofs, and clasp refuses them.
    """
    cost, upper_bounds, rows = _standard_form(program)
    # OPB has no bounds, so an upper bound of 0 becomes the row x = 0.
    rows += [Constraint([i], [1], 0, 0) for i, most in enumerate(upper_bounds) if not most]
    equations = sum(row.lower == row.upper for row in rows)
    # `intsize` is the bit length of the largest sum of absolute values, in a row or the objective.
    row_sums = (sum(map(abs, [row.upper, *row.coefficients])) for row in rows)
    sums = [sum(cost), *map(int, row_sums)]
    extra_fields = f" #equal= {equations} intsize= {max(sums).bit_length()}" if full_header else ""
    yield f"* #variable= {len(upper_bounds)} #constraint= {len(rows)}{extra_fields}\n"
    yield from (f"* {comment}\n" for comment in comments)
    costly = [i for i, price in enumerate(cost) if price]
    if costly:
        yield f"min: {_sum(costly, (cost[i] for i in costly), ' ')} ;\n"
    for row in rows:
        # OPB has no "<=", so an upper limit is negated.
        sign, sense = (1, "=") if row.lower == row.upper else (-1, ">=")
        terms = _sum(row.variables, (sign * a for a in row.coefficients), " ")
        yield f"{terms} {sense} {sign * int(row.upper)} ;\n"
