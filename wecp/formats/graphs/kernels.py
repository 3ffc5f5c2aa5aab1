"""Write and read the comments at the top of a saved kernel.

A *kernel* is a reduced graph that has a solution of at most k cliques exactly if the original does.
It is saved as an edge list. Its first comment gives the format version and k. A second may give its
*terms*, the flags such as `--cover` or `--max-size 3` that change the question.
"""

import re
from typing import Any, NamedTuple

from wecp.errors import InputError
from wecp.instance import exact_text
from wecp.ranged import Problem, Ranged
from wecp.structures.terms import Terms, flags_of, tolerance_of

#: The format versions of a kernel with exact weights, with ranges, and with a line of terms.
EXACT, WITH_RANGES, WITH_TERMS = 1, 3, 4

_TITLE = re.compile(rb"\s*# wecp kernel, format (\d{1,9})\b(?:, k = (\d{1,999}))?.*")
_ADVICE = re.compile(rb"\s*# solve it with (.*)")
_FLAG = re.compile(
    r"--cover|--distinct|--(?:tolerance|threshold) \S+|--(?:min|max)-size \d{1,18}",
)


class Heading(NamedTuple):
    """What the comments at the top of a kernel say."""

    #: The largest k for which the kernel has the same answer as the original graph.
    k: int | None
    terms: Terms | None


def heading_lines(kernel: Problem, k: int) -> list[str]:
    """Return the comments for a kernel: its title, and a line of flags if it needs any."""
    flags = needed_flags(kernel)
    if flags:
        return [f"wecp kernel, format {WITH_TERMS}, k = {k}", f"solve it with {' '.join(flags)}"]
    version = WITH_RANGES if isinstance(kernel, Ranged) else EXACT
    return [f"wecp kernel, format {version}, k = {k}"]


def needed_flags(graph: Problem) -> list[str]:
    """Return the flags of all the graph's terms, or [] if its edge list says the same without them.

    An edge list cannot express real weights of cliques, limits on their sizes, or that a clique may
    hold pairs that are not listed.
    """
    terms = Terms.of(graph)
    keywords = terms.given
    if graph.distinct:
        keywords["distinct"] = True
    if graph.tolerance:
        keywords["tolerance"] = exact_text(tolerance_of(graph))
    frees_pairs = isinstance(graph, Ranged) and graph.unlisted > 0
    if frees_pairs or graph.distinct or terms.min_size or terms.max_size:
        return flags_of(keywords)
    return []


def read_heading(data: bytes) -> Heading | None:
    """Return what a kernel's first lines say, or None if the text is no kernel."""
    title = _TITLE.match(data)
    if title is None:
        return None
    version = int(title[1])
    k = None if title[2] is None else int(title[2])
    if version > WITH_TERMS:
        raise InputError(
            f"line 1: this kernel has format {version}, but this version of wecp reads only"
            f" up to format {WITH_TERMS}; upgrade wecp"
        )
    if version < WITH_TERMS:
        return Heading(k, None)
    advice = _ADVICE.match(data, title.end())
    flags = advice[1].decode(errors="replace") if advice else ""
    unknown_text = _FLAG.sub("", flags).strip()
    if not flags or unknown_text:
        raise InputError(f"line 2: format {version} has `# solve it with` and the kernel's flags")
    return Heading(k, Terms(**dict(map(_keyword, _FLAG.findall(flags)))))


def _keyword(flag: str) -> tuple[str, Any]:
    """Return the keyword and the value of a flag such as `--max-size 3`."""
    name, _, value = flag.removeprefix("--").replace("-size", "_size").partition(" ")
    if name.endswith("_size"):
        return name, int(value)
    return name, value or True  # a flag without a value is a switch
