"""All that a sceptic must read to trust an answer.

It works in exact integers, does no search, and imports only the data types.
"""
