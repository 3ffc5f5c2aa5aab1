"""Keeps old pickles loadable.

Format 1 pickles of large graphs with numbered vertices look up the class of their labels in this
module, by the name `_Numerals`.
"""

from wecp.instance import Numerals

_Numerals = Numerals
