"""A panel that names the members of a few cliques, beside a picture too dense for labels.

A clique's *place* is its index in the answer, where the largest come first. The "surest" cliques of
an approximate fit are those with the highest *support*, which says how sure the fit is of each.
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

#: The number of cliques that "largest" and "surest" choose.
MOST_CLIQUES = 8
#: The most members that are named of each clique.
MOST_MEMBERS = 30
#: The width of the panel, in inches.
PANEL_INCHES = 5
#: Characters that fit into a line of that width.
LINE_CHARACTERS = 62
#: The height of a line, in inches.
LINE_INCHES = 0.17
#: Lines that are left free at the top, for the figure's title.
TITLE_LINES = 4
#: Lines that a clique takes beside those of its members: a heading above and a blank line below.
EXTRA_LINES = 2
#: The gap between the picture and the panel's text, as a share of the figure's width.
GAP = 0.01


def chosen(answer: ResultData | FitData, show: Choice) -> list[int]:
    """Return the places of the cliques that `show` asks for, or raise `InputError`."""
    places = range(len(answer.cliques or ()))
    if isinstance(show, str) and show == "largest":
        return list(places[:MOST_CLIQUES])
    if isinstance(show, str) and show == "surest":
        if not isinstance(answer, FitData) or len(answer.support) < len(places):
            raise InputError("only a fit has surest groups, since only that has a support")
        return sorted(places, key=lambda place: -answer.support[place])[:MOST_CLIQUES]
    if isinstance(show, str) or not isinstance(show, Iterable):
        raise InputError(f'show= takes "largest", "surest" or a list of places, not {show!r}')
    asked = list(show)
    if not all(isinstance(place, Integral) and place in places for place in asked):
        raise InputError(f"cannot show a group that is not there: the answer has {len(places):,}")
    return asked


def add_names(figure: Any, answer: ResultData | FitData, places: Sequence[int]) -> None:
    """Widen the figure, and list the members of these cliques on its right."""
    paragraphs = [(place, _member_lines(answer, place)) for place in places]
    line_count = TITLE_LINES + sum(len(lines) + EXTRA_LINES for _, lines in paragraphs)
    picture_width, picture_height = figure.get_size_inches()
    width = picture_width + PANEL_INCHES
    height = max(picture_height, line_count * LINE_INCHES)
    figure.set_size_inches(width, height)

    # From here on, lengths are shares of the figure, and y runs from 0 at the bottom to 1.
    picture_share = picture_width / width
    figure.get_layout_engine().set(rect=(0, 0, picture_share, 1))
    x = picture_share + GAP
    line_height = LINE_INCHES / height
    heading_line = TITLE_LINES  # counted from the top
    for place, lines in paragraphs:
        heading = _heading(answer, place)
        colour = colour_of(place, cycle=True)
        figure.text(x, 1 - heading_line * line_height, heading, color=colour, weight="bold")
        for line, text in enumerate(lines, heading_line + 1):
            figure.text(x, 1 - line * line_height, text)
        heading_line += len(lines) + EXTRA_LINES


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
    names = [shown_name(label) for label in members[:MOST_MEMBERS]]
    if len(members) > MOST_MEMBERS:
        names.append(f"and {len(members) - MOST_MEMBERS:,} more")
    return textwrap.wrap(", ".join(names), LINE_CHARACTERS, break_on_hyphens=False)
