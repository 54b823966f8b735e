"""Lines of plain numbers, read by a compiled loop. Python's `float` is the plain twin."""

import numpy as np
from numpy.typing import NDArray

from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

_POWERS = np.array([float(10**n) for n in range(23)])  # those that a float holds exactly
_MOST_DIGITS, _MOST_PLACES = 19, 200
_ZERO, _PLUS, _MINUS, _SPACE, _END, _SMALL_E, _LARGE_E = b"0+- \neE"


def read_plain(text: str, rows: int, width: int, separator: str, decimal: str) -> Floats | None:
    """None, unless each line is `width` decimal numbers and nothing else."""
    values, codes = np.empty((rows, width)), np.frombuffer(text.encode(errors="replace"), np.uint8)
    # The loop relies on the last line's end to stop it.
    is_read = text.endswith("\n") and _read(codes, ord(separator), ord(decimal), _POWERS, values)
    return values if is_read else None


@compiled
def _halves(x: float) -> tuple[float, float]:
    """Dekker's split, into two parts whose products are exact."""
    high = 134217729.0 * x
    high -= high - x
    return high, x - high


@compiled
def _divided(digits: np.uint64, places: int, powers: Floats) -> float:
    """Digits that are too many for one float are carried in two, and rounded once."""
    high = float(digits)
    low = float(np.int64(digits - np.uint64(high)))
    while places > 0:
        power = powers[min(places, len(powers) - 1)]
        quotient = high / power
        (a, b), (c, d), product = _halves(quotient), _halves(power), quotient * power
        rest = (high - product) - (((a * c - product) + a * d + b * c) + b * d)
        high, low, places = quotient, (rest + low) / power, places - (len(powers) - 1)
    return high + low


@compiled
def _read(
    text: NDArray[np.uint8], separator: int, decimal: int, powers: Floats, values: Floats
) -> bool:
    at, one, ten = np.uint64(0), np.uint64(1), np.uint64(10)
    for row in range(len(values)):
        if at == len(text):
            return False
        for column in range(values.shape[1]):
            if column and text[at] != separator:
                return False
            at += np.uint64(column > 0)
            while text[at] == _SPACE:
                at += one
            sign = 1.0 - 2.0 * (text[at] == _MINUS)
            at += np.uint64((text[at] == _MINUS) | (text[at] == _PLUS))
            digits, count, places, start = np.uint64(0), 0, 0, at
            for is_fraction in range(2):
                while _ZERO <= text[at] < _ZERO + 10:
                    digits, at = np.uint64(digits * ten + np.uint64(text[at] - _ZERO)), at + one
                    count, places = count + int(count > 0 or digits > 0), places + is_fraction
                if is_fraction or text[at] != decimal:
                    break
                at, start = at + one, start + one
            if at == start or count > _MOST_DIGITS:
                return False
            if text[at] in (_SMALL_E, _LARGE_E):
                is_negative, exponent = text[at + one] == _MINUS, 0
                at = start = at + one + np.uint64(is_negative or text[at + one] == _PLUS)
                while _ZERO <= text[at] < _ZERO + 10 and exponent < 1000:
                    exponent, at = 10 * exponent + int(text[at]) - _ZERO, at + one
                places += exponent if is_negative else -exponent
                if at == start:
                    return False
            if digits < np.uint64(2**53) and abs(places) < len(powers):
                size = digits / powers[places] if places > 0 else digits * powers[-places]
            elif 0 <= places <= _MOST_PLACES:
                size = _divided(digits, places, powers)
            else:
                return False
            values[row, column] = sign * size
        if text[at] != _END:
            return False
        at += one
    return bool(at == len(text))
