"""Digits that a program has added to a number, and that nobody meant."""

import struct
from decimal import ROUND_HALF_UP, Decimal

from refdata.notation import places

#: No column takes more.
MOST_DECIMALS = 8
#: With fewer digits, a number could match a 32-bit float by chance.
_TELLING_DIGITS = 12
_LAST_DECIMAL = Decimal(1).scaleb(-MOST_DECIMALS)
#: Beyond this share of a number, its digits are those of the 64-bit float that printed it.
_DOUBLE = Decimal("1e-15")
_INDEX_LEVEL = 4096
_FINEST_QUOTE = Decimal("0.0001")
_LARGEST = Decimal("1e15")


def is_overlong(number: Decimal) -> bool:
    return abs(number) < _LARGEST and number % _LAST_DECIMAL != 0


def may_have_noise(number: Decimal) -> bool:
    """At an index's level a 32-bit float has room for only a few decimals, but more than anything is quoted in."""
    return is_overlong(number) or (_INDEX_LEVEL <= number < _LARGEST and number % _FINEST_QUOTE != 0)


def rounded(number: Decimal) -> Decimal:
    return number.quantize(_LAST_DECIMAL, ROUND_HALF_UP).normalize()


def before_float32(number: Decimal) -> Decimal:
    """22.88 for 22.8799991607666, which is how a 32-bit float prints it. Any other number stays as it is."""
    if not may_have_noise(number):
        return number
    stored = _as_float32(number)
    last_digit = Decimal(1).scaleb(-places(number))
    is_telling = len(number.normalize().as_tuple().digits) >= _TELLING_DIGITS
    is_close = abs(stored - number) <= max(last_digit, number * _DOUBLE)
    if stored != number and not (is_telling and is_overlong(number) and is_close):
        return number
    for decimals in range(MOST_DECIMALS + 1):
        shorter = round(stored, decimals)
        if _as_float32(shorter) == stored:
            return shorter
    return number


def _as_float32(number: Decimal) -> Decimal:
    return Decimal(struct.unpack("f", struct.pack("f", float(number)))[0])
