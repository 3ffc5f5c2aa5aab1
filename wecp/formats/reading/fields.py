"""Find the field that a flag names, and the field that holds an edge's weight.

A field is a column of a table or an attribute of an edge. Throughout, `names` has the names of all
fields, and `among` has the indices of the candidates.
"""

from collections.abc import Callable, Sequence

from wecp.errors import InputError
from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.names import is_attribute_name, named_p_values, named_weights, normalised
from wecp.formats.reading.options import ReadOptions

#: The most fields that are listed when the one asked for is not there.
_MOST_LISTED = 12

#: The most fields that are offered when it is unclear which holds the weight.
_MOST_OFFERED = 3


def find_field(flag: str, wanted: str, names: Sequence[str], among: Sequence[int]) -> int:
    """Return the index of the field that the user has asked for with `flag`.

    `wanted` is tried as an exact name, then as a number from 1, and then as a name without regard
    to case, accents or punctuation.
    """
    found = [i for i in among if names[i] == wanted]
    found += [i for i in among if str(i + 1) == wanted]
    found += [i for i in among if names[i] and normalised(names[i]) == normalised(wanted)]
    if not found:
        choices = [repr(names[i]) if names[i] else str(i + 1) for i in among[:_MOST_LISTED]]
        if flag == "--weight":
            choices.append("none")
        listed = ", ".join(choices)
        raise InputError(f"{flag} {wanted!r} is not there; choose from {listed}")
    return found[0]


def choose_weight(
    names: Sequence[str],
    among: Sequence[int],
    numeric: Callable[[int], bool],
    options: ReadOptions,
    expected: int | None = None,
) -> int | None:
    """Return the index of the field that holds the weight, or None.

    `numeric(i)` says whether field i holds numbers. A field with a usual name for weights comes
    first. Numbers under an unknown name are taken as weights only if they are the sole candidate
    and their index is `expected`. Otherwise an `InputError` asks the user to choose.

    With `options.unweighted` (--weight none), the field is still returned if it is unambiguous,
    since it may say that a pair is no edge.
    """
    if options.weight is not None and not options.unweighted:
        return find_field("--weight", options.weight, names, among)
    # With --alpha, the weights are p-values.
    find_named = named_weights if options.alpha is None else named_p_values
    named = [among[i] for i in find_named([names[i] for i in among])]
    # Failing such a name, any numeric field may be it, except known attributes such as `year`.
    fields = named or [i for i in among if not is_attribute_name(names[i]) and numeric(i)]
    is_as_expected = fields == [expected]
    if options.unweighted:
        return fields[0] if len(named) == 1 or is_as_expected else None
    # Each reading (possible answer) is rated alike, so `choose` returns a sole reading, and
    # raises if there are several.
    readings: list[Reading[int | None]] = [
        Reading(i, POSSIBLE, repr(names[i]), f"--weight {names[i]!r}")
        for i in fields[:_MOST_OFFERED]
    ]
    if not named and not is_as_expected:
        readings.append(Reading(None, POSSIBLE, "none", "--weight none"))
    return choose("the weight's column", readings, options)
