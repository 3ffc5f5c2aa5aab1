"""Recognise numbers, ranges and missing values in cells, and read weights exactly.

A weight never passes through a float. It is read as a ratio of integers, and all weights are then
multiplied by one common `scale` to make them integers. A range is a weight such as `2..5`, `<5` or
`?`. A wildcard is a missing value, such as `*`, `NA` or an empty cell.

With `distinct`, cliques have real weights and each counts once, however heavy. Only then may a
weight be fractional. `ABSENT` is the weight of an edge that states none, and counts as 1.
"""

import re
from decimal import Decimal
from fractions import Fraction
from math import inf, isnan, lcm

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import ABSENT, Column, Place
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array, exact_array
from wecp.limits import MAX_DIGITS, MAX_WEIGHT

#: The least number that has too many digits.
_DIGIT_LIMIT = 10**MAX_DIGITS
#: The most characters of a decimal that is read. It leaves room for needless zeros.
_LONGEST_DECIMAL = 4 * MAX_DIGITS
#: From this size on, `approximate` takes a number for 0.
_HUGE = 1e200
#: The most characters of a bad weight that an error message quotes.
_LONGEST_QUOTE = 80
_INTEGERS = (int, np.integer, np.bool_)
#: A number such as `12`, `-1.5`, `1,5` or `2e-3`.
_DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,9})?")
#: A number such as `1/3`.
_FRACTION = re.compile(r"[0-9]{1,200}/[1-9][0-9]{0,200}")
_RANGE = re.compile(
    r"\?"  # any weight
    r"|(?P<sign>[<>]=?|[≤≥])\s*(?P<end>\S+)"  # `<5` or `>= 2`
    r"|(?P<low>\S+?)(?<!\.)\s*\.\.(?!\.)\s*(?P<high>\S+)"  # `2..5`, but not `2...5`
)
#: A number such as 1,234, whose comma may be a decimal mark or a thousands separator.
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_WILDCARDS = frozenset({"", "*", "-", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"})
#: A sign that stands for a withheld count, such as `(D)`, `[c]` or `**`.
_SUPPRESSED = re.compile(r"[\[(]\w{1,3}[\])]|[^\w\s*-]{1,3}|\*{2,3}")
_TRUTHS = {"true": 1, "false": 0}
#: What a spreadsheet shows for a formula that failed, such as `#DIV/0!`.
_SHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")

#: Stands for a spreadsheet's formula that was saved without its value.
UNCOMPUTED = "=…"


def is_number(value: object) -> bool:
    """Whether this is, or spells, a finite number."""
    text = str(value).strip()
    return bool(_DECIMAL.fullmatch(text) or _FRACTION.fullmatch(text))


def range_parts(value: object) -> tuple[object, object] | None:
    """Return (low, high) for a range, with None for an unbounded side. Return None for no range.

    The ends are returned as they are written, so `<5` and `<=5` both give (None, "5").
    """
    if isinstance(value, tuple) and len(value) == 2:
        low = value[0]
        high = None if value[1] == inf else value[1]
    elif isinstance(value, str) and (found := _RANGE.fullmatch(value.strip())):
        if not found["sign"]:  # `2..5`, or `?`, for which both groups are None
            low, high = found["low"], found["high"]
        elif found["sign"][0] in "<≤":
            low, high = None, found["end"]
        else:
            low, high = found["end"], None
    else:
        return None
    return (low, high) if all(end is None or is_number(end) for end in (low, high)) else None


def is_range(value: object) -> bool:
    return range_parts(value) is not None


def is_weight(value: object) -> bool:
    """Whether this is a number or a range."""
    return is_number(value) or is_range(value)


def is_wildcard(value: object) -> bool:
    """Whether this is one of the ways to write no value."""
    if isinstance(value, float):
        return isnan(value)
    return str(value).strip().casefold() in _WILDCARDS


def is_truth(text: str) -> bool:
    """Whether this is TRUE or FALSE, which count as 1 and 0."""
    return text.casefold() in _TRUTHS


def sheet_fault(text: str) -> str | None:
    """Return what is wrong with a cell that a spreadsheet has failed to compute, or None."""
    if text == UNCOMPUTED:
        return "is a formula with no saved value; open the file in a spreadsheet and save it"
    return "is a spreadsheet's error" if _SHEET_ERROR.fullmatch(text) else None


def reads_as_value(text: str) -> bool:
    """Whether the text is a number, a range, a missing value, a truth value or a formula error."""
    return is_weight(text) or is_wildcard(text) or is_truth(text) or bool(sheet_fault(text))


def is_zero(value: object) -> bool:
    """Whether this is, or spells, 0."""
    if isinstance(value, float):
        return value == 0
    try:
        return ratio(value)[0] == 0
    except ValueError:
        return False


def approximate(value: object) -> float:
    """Return a cell's number as a float, or 0 if it is no number or is huge.

    The result serves to guess a layout, and is never used as a weight.
    """
    if isinstance(value, float):
        return value if abs(value) < _HUGE else 0.0
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        return 0.0
    return number if abs(number) < _HUGE else 0.0


def ratio(value: object) -> tuple[int, int]:
    """Return a number as (numerator, denominator). A whole number has the denominator 1.

    The ratio need not be in lowest terms. A float is read as its shortest repr, so 0.1 is 1/10. If
    the value cannot be read as a number, a `ValueError` says why.
    """
    if value is ABSENT:
        return 1, 1
    if isinstance(value, _INTEGERS):
        return int(value), 1
    if type(value) is Fraction:
        return value.as_integer_ratio()
    text = str(value).strip()
    whole, _, decimals = text.removeprefix("-").partition(".")
    decimals = decimals.rstrip("0")
    digits = whole + decimals
    if len(text) <= MAX_DIGITS and digits.isdecimal():
        # A short, plain decimal such as `-12.5`: the common case, at a third of the cost.
        sign = -1 if text[0] == "-" else 1
        return sign * int(digits), 10 ** len(decimals)
    # A fraction such as `1/3`. One that is whole, such as `4/2`, is refused below as no number.
    if "/" in text and _FRACTION.fullmatch(text) and Fraction(text).denominator > 1:
        return Fraction(text).as_integer_ratio()
    if is_truth(text):
        return _TRUTHS[text.casefold()], 1
    if not _DECIMAL.fullmatch(text):
        raise ValueError(sheet_fault(text) or "is not a number")
    return _decimal_ratio(text)


def _decimal_ratio(text: str) -> tuple[int, int]:
    """Return the `ratio` of any decimal, such as `1,5` or `2e-3`, unless it has too many digits."""
    number = Decimal(text.replace(",", "."))
    exponent = number.adjusted()  # of the leading digit
    if abs(exponent) <= MAX_DIGITS and len(text) <= _LONGEST_DECIMAL:
        numerator, denominator = number.as_integer_ratio()
        if _DIGIT_LIMIT % denominator == 0:  # it has at most `MAX_DIGITS` decimal places
            return numerator, denominator
    if not number:  # 0, however long its spelling
        return 0, 1
    raise ValueError(f"has more than {MAX_DIGITS} digits on one side of the point")


def exact_weights(
    column: Column, loops: Array, place: Place, options: ReadOptions
) -> tuple[Array, int]:
    """Return the weights as integers in units of 1/scale, and that scale.

    `column` has a weight for each entry of the input, and `loops` masks the entries that are
    self-loops. Only those may be wildcards, which become 0. Any other bad weight raises an
    `InputError`, which begins with `place(entry)`, such as "line 7".
    """
    # Each different value is read once. An entry's code is the index of its value.
    ratios, faults = [], {}
    for code, value in enumerate(column.values):
        try:
            ratios.append(_checked(value, options))
        except ValueError as fault:
            ratios.append((0, 1))
            faults[code] = fault
    if faults:
        excused = loops & column.where(is_wildcard)
        faulty = np.isin(column.codes, list(faults)) & ~excused
        if faulty.any():
            entry = int(faulty.argmax())
            code = column.codes[entry]
            raise InputError(f"{place(entry)}: {_complaint(column.values[code], faults[code])}")
    scale = _power_of_ten(lcm(*{denominator for _, denominator in ratios}))
    scaled = [numerator * (scale // denominator) for numerator, denominator in ratios]
    return exact_array(scaled)[column.codes], scale


def _complaint(weight: object, fault: ValueError) -> str:
    """Return what is wrong with a weight and, if it is withheld or missing, what to do."""
    text = str(weight)[:_LONGEST_QUOTE]
    cause = f"weight {text!r} {fault}" if text else "the weight is missing"
    if _SUPPRESSED.fullmatch(text):
        return f"{cause}; write a suppressed count as its range, such as <5, or as ? for any"
    if is_wildcard(text):
        return f"{cause}; --missing unknown allows any weight there"
    return cause


def are_alike(weights: Array, others: Array) -> Array:
    """Return a mask of where two arrays agree to a relative 1e-14, as after rounding errors."""
    return np.asarray(abs(weights - others) <= abs(weights) // 10**14, bool)


def check_commas(column: Column, place: Place, decimal_comma: bool) -> None:
    """Refuse weights in which a comma or a point might be a thousands separator.

    `decimal_comma` says that the file is known to use the comma as its decimal mark.
    """
    texts = [value for value in column.values if isinstance(value, str)]
    commas = [text for text in texts if "," in text and is_number(text)]
    if not commas:
        return
    first_entry = int(column.where(lambda value: value == commas[0]).argmax())
    where = f"{place(first_entry)}: weight"
    point = next((text for text in texts if "." in text and is_number(text)), None)
    if point:
        raise InputError(f"{where} {commas[0]!r} has a comma but {point!r} a point; use one mark")
    if not decimal_comma and all(map(_THOUSANDS.fullmatch, commas)):
        whole, decimal = commas[0].replace(",", ""), commas[0].replace(",", ".")
        raise InputError(f"{where} {commas[0]!r} could be {whole} or {decimal}; write it as one")


def _checked(value: object, options: ReadOptions) -> tuple[int, int]:
    """Return the `ratio` of a weight. A `ValueError` says why the options do not allow it."""
    numerator, denominator = ratio(value)
    if numerator < 0 and not (options.signed and options.distinct):
        raise ValueError("is negative; only a fit with distinct cliques takes that")
    if options.distinct:
        if abs(numerator) >= _DIGIT_LIMIT * denominator:
            raise ValueError(f"has more than {MAX_DIGITS} digits before the point")
    elif denominator > 1:
        alpha_hint = ", and --alpha takes p-values" if numerator < denominator else ""
        raise ValueError(
            f"is not a whole number; --distinct gives each clique a real weight{alpha_hint}"
        )
    elif numerator > MAX_WEIGHT:
        raise ValueError(f"is above the limit of {MAX_WEIGHT:,}")
    return numerator, denominator


def _power_of_ten(denominator: int) -> int:
    """Return the least power of ten that the denominator divides, or else the denominator."""
    powers = (10**places for places in range(MAX_DIGITS + 1))
    return next((power for power in powers if power % denominator == 0), denominator)
