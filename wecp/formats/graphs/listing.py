"""Where format 1 pickles of large, numbered graphs look for the class of their labels."""

from wecp.instance import Numerals

_Numerals = Numerals
