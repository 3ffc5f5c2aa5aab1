"""A panel that names the members of a few cliques, beside a picture too dense for labels.

A clique's *place* is its index in the answer, where the largest come first. The "surest" cliques of
an approximate fit are those with the highest *support*.
"""

import textwrap
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.plotting.solutions import colour_of, shown_name

#: The cliques to name: "largest", "surest", or their places in the answer.
Choice = str | Iterable[int]

#: Cliques that are named by default.
CLIQUES = 8
#: Members that are named of each clique.
MEMBERS = 30
#: The width of the panel, in inches.
INCHES = 5
#: Characters that fit into a line of that width.
CHARACTERS = 62
#: The height of a line, in inches.
LINE_INCHES = 0.17


def chosen(answer: ResultData | FitData, show: Choice) -> list[int]:
    """Return the places of the cliques that `show` asks for, or raise `InputError`."""
    places = range(len(answer.cliques or ()))
    if isinstance(show, str) and show == "largest":
        return list(places[:CLIQUES])
    if isinstance(show, str) and show == "surest":
        if not isinstance(answer, FitData) or len(answer.support) < len(places):
            raise InputError("only a fit has surest groups, since only that has a support")
        return sorted(places, key=lambda place: -answer.support[place])[:CLIQUES]
    if isinstance(show, str) or not isinstance(show, Iterable):
        raise InputError(f'show= takes "largest", "surest" or a list of places, not {show!r}')
    asked = list(show)
    if not all(isinstance(place, Integral) and place in places for place in asked):
        raise InputError(f"cannot show a group that is not there: the answer has {len(places):,}")
    return asked


def add_names(figure: Any, answer: ResultData | FitData, places: Sequence[int]) -> None:
    """Widen the figure, and list the members of these cliques on its right."""
    blocks = [(place, _member_lines(answer, place)) for place in places]
    lines = sum(len(block) + 2 for _, block in blocks)  # with a heading and a blank line each
    width, height = figure.get_size_inches()
    height = max(height, (lines + 4) * LINE_INCHES)
    figure.set_size_inches(width + INCHES, height)
    left = width / (width + INCHES)
    figure.get_layout_engine().set(rect=(0, 0, left, 1))
    step = LINE_INCHES / height  # like `left`, as a share of the figure
    line = 4  # below the title
    for place, block in blocks:
        heading = _heading(answer, place)
        colour = colour_of(place, cycle=True)
        figure.text(left + 0.01, 1 - line * step, heading, color=colour, weight="bold")
        for below, text in enumerate(block, 1):
            figure.text(left + 0.01, 1 - (line + below) * step, text)
        line += len(block) + 2


def _members(answer: ResultData | FitData, place: int) -> Sequence[Hashable]:
    """Return a clique's vertices, in the order in which a fit has ranked them if it has."""
    if isinstance(answer, FitData) and answer.ranked:
        return answer.ranked[place]
    return (answer.cliques or [])[place].vertices


def _heading(answer: ResultData | FitData, place: int) -> str:
    heading = f"Group {place + 1}: {len(_members(answer, place)):,} members"
    if isinstance(answer, FitData) and answer.support:
        heading += f", support {answer.support[place]:.2f}"
    return heading


def _member_lines(answer: ResultData | FitData, place: int) -> list[str]:
    """Return the names of a clique's first members, wrapped to the width of the panel."""
    members = _members(answer, place)
    names = [shown_name(label) for label in members[:MEMBERS]]
    if len(members) > MEMBERS:
        names.append(f"and {len(members) - MEMBERS:,} more")
    return textwrap.wrap(", ".join(names), CHARACTERS, break_on_hyphens=False)
