"""Rows of numbers as CSV text, ten times as fast as Python formats them.

Its plain twin is the format string in write.py, which short tables use.
"""

import numpy as np
from numpy.typing import NDArray

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

Bytes = NDArray[np.uint8]
_DECIMALS, _FIGURES = 7, 9  # of the time, and of a value
_POWERS = np.array([float(f"1e{power}") for power in range(-40, 41)])
_WHOLE_POWERS = 10 ** np.arange(19)
SMALLEST, LARGEST = 1e-30, 1e30  # of a value that is not 0
_ZERO, _POINT, _MINUS, _PLUS, _COMMA, _E, _LINE_END = b"0.-+,e\n"


def csv_rows(rows: Floats) -> bytes:
    """The first column as %.7f, and the others as %.9g, with NaN left empty."""
    text = np.empty(len(rows) * (8 + 17 * rows.shape[1]), dtype=np.uint8)
    return text[: _write(np.ascontiguousarray(rows), text, _POWERS)].tobytes()


@compiled
def _put(text: Bytes, at: int, number: int, decimals: int, least: int) -> int:
    """A whole number with a point before its last `decimals`, in at least so many digits."""
    digits = least
    while number >= _WHOLE_POWERS[digits]:
        digits += 1
    end, rest, one = at + digits + (decimals > 0), np.uint64(number), np.uint64(1)
    place, ten = np.uint64(end), np.uint64(10)  # unsigned, which spares the tests for a sign
    for count in (decimals, digits - decimals):
        for _ in range(count):
            place -= one
            text[place], rest = np.uint64(_ZERO) + rest % ten, rest // ten
        if count and place > at:
            place -= one
            text[place] = _POINT
    return end


@compiled
def _write(rows: Floats, text: Bytes, powers: Floats) -> int:
    at, middle = 0, len(powers) // 2
    for row in range(len(rows)):
        at = _put(text, at, int(np.rint(rows[row, 0] * 10**_DECIMALS)), _DECIMALS, _DECIMALS + 1)
        for column in range(1, rows.shape[1]):
            text[at] = _COMMA
            at, value, exponent = at + 1, rows[row, column], 0
            if np.isnan(value):
                continue
            if np.signbit(value):
                text[at] = _MINUS
                at, value = at + 1, -value
            while value >= powers[middle + exponent + 1]:
                exponent += 1
            while 0 < value < powers[middle + exponent]:
                exponent -= 1
            number = int(np.rint(value * powers[middle + _FIGURES - 1 - exponent]))
            if number >= 10**_FIGURES:
                number, exponent = number // 10, exponent + 1
            is_plain = -4 <= exponent < _FIGURES
            decimals = _FIGURES - 1 - exponent * is_plain
            while decimals > 0 and number % 10 == 0:
                number, decimals = number // 10, decimals - 1
            at = _put(text, at, number, decimals, decimals + 1)
            if not is_plain:
                text[at], text[at + 1] = _E, _MINUS if exponent < 0 else _PLUS
                at = _put(text, at + 2, abs(exponent), 0, 2)
        text[at] = _LINE_END
        at += 1
    return at
