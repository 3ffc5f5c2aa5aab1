"""The checker's one way to refuse."""

from wecp.errors import VerificationError


def require(holds: object, fault: str) -> None:
    """Raise `VerificationError` with `fault` unless `holds`."""
    if not holds:
        raise VerificationError(fault)
