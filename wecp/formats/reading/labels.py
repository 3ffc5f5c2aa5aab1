"""Warn of vertex labels that a typing error or a spreadsheet may have spoilt.

The labels are joined into one text, with a NUL on both sides of each, so that one regular
expression searches them all.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from decimal import Decimal

from wecp.formats.reading.options import ReadOptions, counted
from wecp.instance import Numerals

#: Soft hyphens, zero-width characters, and every space after the first of a run.
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060]|(?<= ) +")
#: A label that is a number but not a plain positive integer, such as `007`, `1.0` or `1e3`.
#: The limits on its digits keep the exact value small.
_RESPELLED_NUMBER = re.compile(
    r"\0(?![1-9]\d*\0)([+-]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:e[+-]?\d\d?)?)(?=\0)", re.ASCII
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_FORMS = (
    rf"\d\d?-{_MONTH}(?:-\d\d(?:\d\d)?)?",  # 1-Mar, 1-Mar-24, 1-Mar-2024
    rf"{_MONTH}-\d\d",  # Mar-01
    r"\d\d?[/.]\d\d?[/.]\d{4}",  # 3/1/2024, 1.3.2024
    r"\d{4}-\d\d-\d\d(?:[ t][\d:]+)?",  # 2024-03-01, perhaps with a time
    r"\d\d:\d\d:\d\d",  # 12:30:00
)
_DATE = re.compile(rf"\0({'|'.join(_DATE_FORMS)})(?=\0)", re.IGNORECASE)
_MISSING = re.compile(r"\0(NA|N/A|<NA>|NaN|nan|None|NULL|null)(?=\0)")


def warn_of_labels(labels: Sequence[Hashable], options: ReadOptions) -> None:
    """Warn of labels that look like each other, like dates, or like missing values."""
    if isinstance(labels, range | Numerals):  # the vertices are only numbered
        return
    texts = [str(label).replace("\0", "") for label in labels]
    joined = "\0".join(["", *texts, ""])
    _warn_of_lookalikes(labels, joined, options)
    dates = _DATE.findall(joined)
    if dates:
        options.warn(
            f"took {counted(len(dates), 'date')} for labels, such as {dates[0]!r};"
            " a spreadsheet makes dates of names like MARCH1"
        )
    if missing := _MISSING.search(joined):
        options.warn(f"{missing[1]!r} is taken as a vertex, not as a missing value")


def _warn_of_lookalikes(labels: Sequence[Hashable], joined: str, options: ReadOptions) -> None:
    """Warn of labels with the same normal form, such as `Ann` and `ann`, or `7` and `007`."""
    normal_forms = _plain(joined).split("\0")[1:-1]
    lookalikes = len(labels) - len(set(normal_forms))
    if not lookalikes:
        return
    shared_form = min(form for form, count in Counter(normal_forms).items() if count > 1)
    spellings = (
        label for label, form in zip(labels, normal_forms, strict=True) if form == shared_form
    )
    one, other, *_ = sorted(spellings, key=str)
    more = f" (and {lookalikes - 1:,} more such)" if lookalikes > 1 else ""
    options.warn(f"{one!r} and {other!r} look alike, but are taken as two vertices{more}")


def _plain(joined: str) -> str:
    """Return the joined labels in a normal form, in which labels that look alike are equal.

    The form ignores case, character width, invisible characters, a final full stop, and the way in
    which a number is written.
    """
    if not joined.isascii() or "  " in joined:
        joined = _INVISIBLE.sub("", unicodedata.normalize("NFKC", joined))
    joined = joined.casefold().replace(".\0", "\0")
    return _RESPELLED_NUMBER.sub(_plain_number, joined)


def _plain_number(found: re.Match[str]) -> str:
    """Return a matched number as an integer or a reduced fraction, after its NUL."""
    numerator, denominator = Decimal(found[1]).as_integer_ratio()
    return f"\0{numerator}" if denominator == 1 else f"\0{numerator}/{denominator}"
