"""All that a sceptic must read to trust an answer.

It works in exact integers, does no search, and imports only the data types.
"""

from wecp.checker import designs, prices, remainders  # noqa: F401 - these register their witnesses
