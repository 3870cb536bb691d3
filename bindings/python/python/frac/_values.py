"""The values that come back from frac."""

import enum
import math
import numbers
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Final, NoReturn

from ._errors import Error

# A formula cannot wrap, so a longer number is shown as text.
_FORMULA_LENGTH = 100


class Unknown(enum.Enum):
    """The type of `UNKNOWN`: a condition that frac can neither prove nor refute."""

    UNKNOWN = "unknown"

    def __bool__(self) -> NoReturn:
        raise Error("this condition is unknown, so it is neither true nor false; test for that with `is frac.UNKNOWN`")

    def __repr__(self) -> str:
        return "frac.UNKNOWN"

    def __str__(self) -> str:
        return "unknown"


class Undefined(enum.Enum):
    """The type of `UNDEFINED`: a number that has no value, such as `1/0`."""

    UNDEFINED = "undefined"

    def __bool__(self) -> NoReturn:
        raise Error("this number is undefined; test for that with `is frac.UNDEFINED`")

    def __repr__(self) -> str:
        return "frac.UNDEFINED"

    def __str__(self) -> str:
        return "undefined"


UNKNOWN: Final = Unknown.UNKNOWN
UNDEFINED: Final = Undefined.UNDEFINED


def _read(text: str) -> Fraction:
    # `int` refuses more than a few thousand digits, and `Decimal` does not.
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


@dataclass(frozen=True, eq=False, repr=False)
class Number:
    """A real number, which is proved to lie between `lo` and `hi`.

    It equals a Python number only if it is exactly that, and another `Number` if they have the same bounds. `<` and its
    kin give True, False or `UNKNOWN`.
    """

    _lo: str
    _hi: str
    _exact: str | None
    defined: bool
    """Whether it is proved to be defined. If not, the bounds hold wherever it is."""

    @cached_property
    def exact(self) -> Fraction | None:
        """The number itself, if frac knows it as a fraction."""
        return None if self._exact is None else _read(self._exact)

    @cached_property
    def lo(self) -> Fraction | float:
        """A lower bound. It is a float only if it is infinite."""
        return self._end(self._lo)

    @cached_property
    def hi(self) -> Fraction | float:
        """An upper bound. It is a float only if it is infinite."""
        return self._end(self._hi)

    def _end(self, text: str) -> Fraction | float:
        if self.exact is not None:
            return self.exact
        return float(text) if text.endswith("inf") else _read(text)

    def __float__(self) -> float:
        """The middle of the bounds, rounded."""
        return float((self.lo + self.hi) / 2)

    def __contains__(self, number: Any) -> bool:
        """Whether a number lies within the bounds."""
        return bool(self.lo <= number <= self.hi)

    def __bool__(self) -> bool:
        if self.defined and (self.lo == self.hi or 0 not in self):
            return self.lo != 0
        raise Error(f"whether {self} is 0 is unknown")

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number):
            return (self.lo, self.hi, self.defined) == (other.lo, other.hi, other.defined)
        if isinstance(other, numbers.Number):
            return self.defined and self.lo == self.hi and bool(self.lo == other)
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.lo)

    def __lt__(self, other: "Number | Fraction | float") -> bool | Unknown:
        return _is_below(self, other, or_equal=False)

    def __le__(self, other: "Number | Fraction | float") -> bool | Unknown:
        return _is_below(self, other, or_equal=True)

    def __gt__(self, other: "Number | Fraction | float") -> bool | Unknown:
        return _is_below(other, self, or_equal=False)

    def __ge__(self, other: "Number | Fraction | float") -> bool | Unknown:
        return _is_below(other, self, or_equal=True)

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else str(self)

    def __repr__(self) -> str:
        if self._exact is not None:
            return self._exact
        if self._lo == self._hi and self._lo.endswith("inf"):
            return self._lo
        return f"{self._lo}..{self._hi}" + ("" if self.defined else " (where defined)")

    def _repr_latex_(self) -> str | None:
        if not self.defined or len(repr(self)) > _FORMULA_LENGTH:
            return None
        if ".." in repr(self):
            return rf"$\left[{_formula(self._lo)},\ {_formula(self._hi)}\right]$"
        return f"${_formula(repr(self))}$"


def _formula(number: str) -> str:
    sign, size = ("-", number[1:]) if number.startswith("-") else ("", number)
    if "/" in size:
        return sign + r"\frac{{{}}}{{{}}}".format(*size.split("/"))
    if "e" in size:
        return sign + r"{} \cdot 10^{{{}}}".format(*size.split("e"))
    return sign + size.replace("inf", r"\infty")


def _is_below(left: Number | Fraction | float, right: Number | Fraction | float, or_equal: bool) -> bool | Unknown:
    """As in frac, a comparison with an undefined side is false."""
    left_lo, left_hi, is_left_defined = _bounds(left)
    right_lo, right_hi, is_right_defined = _bounds(right)
    if not (left_lo <= right_hi if or_equal else left_lo < right_hi):
        return False
    if is_left_defined and is_right_defined and (left_hi <= right_lo if or_equal else left_hi < right_lo):
        return True
    return UNKNOWN


def _bounds(number: Number | Fraction | float) -> tuple[Fraction | float, Fraction | float, bool]:
    return (number.lo, number.hi, number.defined) if isinstance(number, Number) else (number, number, True)


@dataclass(frozen=True, eq=False, repr=False)
class Complex:
    """A complex number, each of whose parts has its bounds."""

    real: Number
    imag: Number
    _text: str = field(compare=False)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Complex | numbers.Complex):
            return self.real == other.real and self.imag == other.imag
        return NotImplemented

    def __hash__(self) -> int:
        if self.imag == 0:
            return hash(self.real)
        try:
            return hash(complex(self)) if math.isfinite(abs(complex(self))) else 0
        except OverflowError:
            return 0

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, repr=False)
class Description:
    """What frac says of a value that has no digits, such as a shape or a function."""

    text: str

    def __repr__(self) -> str:
        return self.text
