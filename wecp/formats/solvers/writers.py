"""Choose the writer for a file format: CNF or WCNF for a formula, OPB, MPS or LP for a program."""

from collections.abc import Iterable, Iterator

from wecp.encodings.formula import Formula
from wecp.encodings.program import Program
from wecp.formats.solvers.dimacs import dimacs_lines, wcnf_lines
from wecp.formats.solvers.programs import lp_lines, mps_lines, opb_lines


def lines_of(
    body: Formula | Program, format: str, comments: Iterable[str] = (), full_header: bool = True
) -> Iterator[str]:
    """Return the text of a file in this format, as an iterator over its pieces.

    `full_header` applies only to OPB, where it adds the header fields that RoundingSat needs for
    proofs.
    """
    if isinstance(body, Formula):
        return (wcnf_lines if format == "wcnf" else dimacs_lines)(body, comments)
    if format == "opb":
        return opb_lines(body, comments, full_header)
    return (mps_lines if format == "mps" else lp_lines)(body, comments)
