"""Sizes past which wecp refuses at once, before it allocates."""

from wecp.errors import InputError


class PastLimit(InputError):
    """A backend's matrix, formula or program would be too large. Earlier results stay valid."""


#: Vertices of a graph. At `BYTES_PER_VERTEX` they take 5 GB.
MAX_VERTICES = 100_000_000
#: Edges of a graph. Its three arrays then take 12 GB.
MAX_EDGES = 500_000_000

#: Bytes of memory that a solve takes for a vertex, even for one without an edge.
BYTES_PER_VERTEX = 50

#: Bytes that a compressed file may unpack to.
MAX_UNPACKED_BYTES = 8 * 2**30
#: Bytes of memory that reading takes for each byte of a file.
BYTES_PER_BYTE = 4

#: The heaviest integer weight. Sums over a row then stay far inside 64 bits.
MAX_WEIGHT = 2**36

#: The most digits with which every numeral fits in 64 bits.
INT64_DIGITS = 18

#: The most digits on either side of the point in a decimal weight.
MAX_DIGITS = 60

#: Entries of a dense matrix: a graph's weights, or a solution's vertex-by-clique matrix.
MAX_DENSE_CELLS = 400_000_000

#: Literals of a CNF.
MAX_LITERALS = 150_000_000
#: Non-zero coefficients of an integer program.
MAX_COEFFICIENTS = 20_000_000

#: Vertices of a graph for which all pairs are stored. Some methods need that under `--threshold`,
#: which lets a clique hold pairs that the input does not list.
MAX_SPELLED_OUT = 2000
