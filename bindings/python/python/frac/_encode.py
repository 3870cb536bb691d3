"""Python's values on their way into frac. Nothing is rounded."""

import math
import numbers
from decimal import Decimal
from typing import Any

from ._errors import Error
from ._values import Complex, Number

# Less than the limit on a script's brackets, since a picture carries the value as a script.
_DEPTH = 200
# Far past frac's limit on the digits of a number, which gives the better message.
_BITS = 1_000_000


def encode(value: Any, depth: int = 0) -> object:
    """Lists and tuples of booleans and of strings: `"text`, a real number, or two of those with a comma between."""
    if type(value) in (float, int):
        return spell_real(value)
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return '"' + value
    if isinstance(value, list | tuple | range):
        if depth >= _DEPTH:
            raise Error(f"lists and tuples can be nested only {_DEPTH} deep")
        items = [encode(item, depth + 1) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    if isinstance(value, Number | Decimal | numbers.Real) and not _is_time(value):
        return spell_real(value)
    if isinstance(value, Complex | numbers.Complex) and not _is_time(value):
        return f"{spell_real(value.real)},{spell_real(value.imag)}"
    if hasattr(value, "__array__"):
        import numpy

        array = numpy.asanyarray(value)
        if array.dtype.kind in "biufcUO" and (plain := array.tolist()) is not value:
            return encode(plain, depth)
    raise TypeError(f"frac takes numbers, booleans, strings, lists, tuples and arrays, not {type(value).__name__}")


def _is_time(value: object) -> bool:
    """NumPy counts a duration as an integer, which would lose its unit."""
    return getattr(getattr(value, "dtype", None), "kind", None) == "m"


def spell_real(number: Any) -> str:
    """A fraction or a decimal; `inf` or `-inf`; or `lo..hi`."""
    if isinstance(number, Number):
        if not number.defined:
            raise Error(f"{number} is not proved to be a number")
        return spell_real(number.lo) if number.lo == number.hi else f"{spell_real(number.lo)}..{spell_real(number.hi)}"
    if isinstance(number, Decimal) and number.is_finite():
        return str(number)
    try:
        if hasattr(number, "as_integer_ratio"):
            numerator, denominator = number.as_integer_ratio()
        else:
            numerator, denominator = int(number.numerator), int(number.denominator)
    except AttributeError:
        raise TypeError(f"frac needs a real number with an exact value, not {type(number).__name__}") from None
    except OverflowError:
        return str(math.copysign(math.inf, number))
    except ValueError:
        raise Error("frac has no number for NaN; leave such items out") from None
    return _digits(numerator) if denominator == 1 else f"{_digits(numerator)}/{_digits(denominator)}"


def _digits(integer: int) -> str:
    if integer.bit_length() > _BITS:
        raise Error("this number has too many digits")
    # `str` refuses more than a few thousand digits, and `Decimal` does not.
    return str(integer if integer.bit_length() < 2000 else Decimal(integer))


def spell(value: Any) -> str:
    """An expression for a real or a complex number. A string is one already."""
    if isinstance(value, str):
        return value
    if isinstance(value, Complex | numbers.Complex) and not isinstance(value, numbers.Real):
        return f"({spell_real(value.real)}) + ({spell_real(value.imag)}) * 1i"
    return spell_real(value)
