"""The checker of solutions, lower bounds and proofs: all that a sceptic must read to trust them.

The checker works in exact integers, does no search, and imports only the data types and the
compiler.
"""

from wecp.checker import designs, prices, remainders  # noqa: F401 - these register their witnesses
