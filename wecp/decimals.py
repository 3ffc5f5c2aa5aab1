"""Exact numbers as text."""

from fractions import Fraction


def exact_text(number: int | Fraction, scale: int = 1) -> str:
    """number/scale as an exact decimal or, if it has none, as a fraction such as 1/3."""
    value = (
        Fraction(number, scale) if isinstance(number, Fraction) else Fraction(int(number), scale)
    )
    top, bottom = abs(value).as_integer_ratio()
    places = next((p for p in range(bottom.bit_length()) if 10**p % bottom == 0), 0)
    if not places:
        return str(value)
    whole, part = divmod(top * 10**places // bottom, 10**places)
    return f"{'-' * (value < 0)}{whole}.{part:0{places}}"
