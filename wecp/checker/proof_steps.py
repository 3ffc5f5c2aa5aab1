"""Parse the steps of a DRAT proof, from its text or its binary form. Compiled with Numba.

Either form becomes one array of numbers: the literals of each step and then 0, with `DELETION` in
front of a step that deletes a clause.
"""

import codecs

import numpy as np

from wecp.checker.require import require
from wecp.instance import Array
from wecp.runtime.jit import compiled, inner

#: The highest variable. Twice this number still fits in a signed 32-bit integer.
MOST_VARIABLES = 2**30 - 2

#: The number that stands before a deletion. It is no literal.
DELETION = MOST_VARIABLES + 1

#: What a reader returns as the position of the fault, if there is no fault.
NO_FAULT = -1

#: The byte that begins an addition, in the binary form.
ADD = ord("a")

#: The byte that begins a deletion, in both forms.
DELETE = ord("d")

#: The byte that begins a line of comment.
COMMENT = ord("c")

#: The byte that begins PicoSAT's header, which is skipped like a comment.
PICOSAT_HEADER = ord("%")

# The other bytes of the text form.
MINUS = ord("-")
ZERO = ord("0")
NINE = ord("9")
SPACE = ord(" ")
TAB = ord("\t")
NEWLINE = ord("\n")
CARRIAGE_RETURN = ord("\r")

#: The binary form writes a number in groups of this many bits, one group in each byte.
GROUP_BITS = 7

#: This bit of a byte says that another group follows.
MORE_FOLLOWS = 1 << GROUP_BITS

#: The bits of a byte that hold its group.
GROUP_MASK = MORE_FOLLOWS - 1

#: The shift of a number's fifth group. Five groups hold any literal.
LAST_SHIFT = 4 * GROUP_BITS

#: What ends the numbers if the binary form stops within a step. Anything but 0 would do.
UNFINISHED = DELETION

#: The number of bytes at the start of a proof that are searched to identify its form.
HEAD_BYTES = 2**16


def parsed_steps(proof: bytes) -> Array:
    """Return the numbers of the proof's steps. Raises `VerificationError` if it is malformed."""
    proof = proof.removeprefix(codecs.BOM_UTF8)
    data = np.frombuffer(proof, np.uint8)
    if _is_binary(proof):
        # Each number takes at least one byte, and `UNFINISHED` may follow them.
        numbers = np.empty(len(proof) + 1, np.int32)
        count, fault = _read_binary(data, numbers)
        require(fault == NO_FAULT, f"byte {fault + 1:,} is not part of a step")
    else:
        # Each number takes at least one byte, and each but the last a space too.
        numbers = np.empty(len(proof) // 2 + 1, np.int32)
        count, fault = _read_text(data, numbers)
        bytes_before_fault = 0 if fault == NO_FAULT else fault
        line = proof.count(b"\n", 0, bytes_before_fault) + 1
        require(fault == NO_FAULT, f"line {line:,} is not a step")
    require(count == 0 or numbers[count - 1] == 0, "its last step is cut short")
    return numbers[:count]


def _is_binary(proof: bytes) -> bool:
    """Whether a proof is in the binary form.

    No text begins with `a`. Both forms may begin with `d`, but each binary step ends in a zero
    byte, which no text has.
    """
    if proof.startswith(b"a"):
        return True
    return proof.startswith(b"d") and b"\x00" in proof[:HEAD_BYTES]


@compiled
def _read_binary(data: Array, numbers: Array) -> tuple[int, int]:
    """Fill `numbers` from the binary form. Return their count and the first fault's byte offset.

    A step is `a` or `d`, its literals, and 0. The literal v has the code 2v, and -v has 2v + 1. A
    code is written in groups of seven bits, the lowest first, with the eighth bit set on all but
    the last. So -100 has the code 201 = 73 + 1·128, and the bytes 128 + 73 and 1.
    """
    count = 0
    at = 0
    while at < len(data):
        if data[at] == DELETE:
            numbers[count] = DELETION
            count += 1
        elif data[at] != ADD:
            return count, at
        at += 1
        code = 1  # anything but the 0 that ends the step
        while code != 0:
            code = 0
            shift = 0
            more = True
            while more:
                if at == len(data):
                    numbers[count] = UNFINISHED
                    return count + 1, NO_FAULT
                code |= (int(data[at]) & GROUP_MASK) << shift
                if code > 2 * MOST_VARIABLES + 1 or shift > LAST_SHIFT:
                    return count, at
                more = data[at] >= MORE_FOLLOWS
                shift += GROUP_BITS
                at += 1
            if code == 1:  # it would be the negation of 0
                return count, at - 1
            numbers[count] = -(code >> 1) if code & 1 else code >> 1
            count += 1
    return count, NO_FAULT


@compiled
def _read_text(data: Array, numbers: Array) -> tuple[int, int]:
    """Fill `numbers` from the text form. Return their count and the first fault's byte offset.

    The fault is the first word that is neither a literal nor a `d` at the start of a step.
    """
    count = 0
    at = 0
    while at < len(data):
        byte = data[at]
        start = at
        if _is_space(byte):
            at += 1
            continue
        if byte in (COMMENT, PICOSAT_HEADER) and (at == 0 or data[at - 1] == NEWLINE):
            while at < len(data) and data[at] != NEWLINE:
                at += 1
            continue
        if byte == DELETE and (count == 0 or numbers[count - 1] == 0):
            number = DELETION
            at += 1
        else:
            number, at = _read_literal(data, at)
        # A word is faulty if nothing of it was read, or if more follows without a space.
        if at == start or (at < len(data) and not _is_space(data[at])):
            return count, start
        numbers[count] = number
        count += 1
    return count, NO_FAULT


@inner
def _read_literal(data: Array, start: int) -> tuple[int, int]:
    """Return the literal at `start` and the offset after it, or (0, `start`) if there is none."""
    is_negative = data[start] == MINUS
    first = start + 1 if is_negative else start
    variable = 0
    at = first
    while at < len(data) and ZERO <= data[at] <= NINE and variable <= MOST_VARIABLES:
        variable = 10 * variable + (int(data[at]) - ZERO)
        at += 1
    if at == first or variable > MOST_VARIABLES or (is_negative and variable == 0):
        return 0, start
    return -variable if is_negative else variable, at


@inner
def _is_space(byte: int) -> bool:
    """Whether the byte is ASCII white space."""
    return byte == SPACE or TAB <= byte <= CARRIAGE_RETURN
