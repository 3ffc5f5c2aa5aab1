"""Which of an edge's fields is its weight, and which field a flag means."""

from collections.abc import Callable, Sequence

from wecp.errors import InputError
from wecp.formats.reading.choice import POSSIBLE, Reading, choose
from wecp.formats.reading.names import fold, is_attribute_name, named_p_values, named_weights
from wecp.formats.reading.options import ReadOptions

#: The most choices that a refusal lists.
_LISTED = 12


def find_field(flag: str, wanted: str, names: Sequence[str], among: Sequence[int]) -> int:
    """The field among these that has the wanted name or, from 1, the wanted number."""
    found = [i for i in among if names[i] == wanted]
    found += [i for i in among if str(i + 1) == wanted]
    found += [i for i in among if names[i] and fold(names[i]) == fold(wanted)]
    if not found:
        choices = [repr(names[i]) if names[i] else str(i + 1) for i in among[:_LISTED]]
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
    """Which of these fields is the weight, if any.

    Numbers under an unknown name are never passed over in silence. They are the weight only in the
    field where a weight is `expected`.
    """
    if options.weight is not None and not options.unweighted:
        return find_field("--weight", options.weight, names, among)
    named = named_weights if options.alpha is None else named_p_values
    known = [among[i] for i in named([names[i] for i in among])]
    fields = known or [i for i in among if not is_attribute_name(names[i]) and numeric(i)]
    if options.unweighted:  # the weights' column may still say that a pair is no edge
        return fields[0] if len(known) == 1 or fields == [expected] else None
    readings: list[Reading[int | None]] = [
        Reading(i, POSSIBLE, repr(names[i]), f"--weight {names[i]!r}") for i in fields[:3]
    ]
    if not known and fields != [expected]:
        readings.append(Reading(None, POSSIBLE, "none", "--weight none"))
    return choose("the weight's column", readings, options)
