#!/usr/bin/env python3
"""Compares every function of frac with mpmath, on seeded random arguments and at several precisions.

Usage: mpmath_check.py PATH_TO_FRAC [SEED]

Each enclosure must hold mpmath's value, and be right to within a few units of its last digit.
"""

import json
import math
import random
import subprocess
import sys
from fractions import Fraction
from typing import Any

import mpmath as mp

CASES = {17: 40, 60: 40, 300: 10, 1000: 3}  # Arguments for each function, by the number of digits.
GUARD_DIGITS = 500  # Covers what the largest arguments cancel.

Argument = tuple[str, mp.mpf]  # As frac reads it, and as mpmath holds it.


def dz(x: mp.mpf) -> mp.mpf:
    return abs(x - mp.nint(x))


def dz1(x: mp.mpf) -> mp.mpf:
    return 2 * dz(x / 2 + mp.mpf(1) / 4) - mp.mpf(1) / 2


def number(rng: random.Random, lowest: int, highest: int, signed: bool = True) -> Argument:
    """The text and the value of an irrational number near a power of ten from `lowest` to `highest`."""
    top, bottom, exponent = rng.randint(10**5, 10**6), rng.randint(10**5, 10**6), rng.randint(lowest, highest)
    top *= rng.choice([-1, 1]) if signed else 1
    root = rng.choice([2, 3, 5, 7])
    value = mp.mpf(top) / bottom * mp.mpf(10) ** exponent * mp.sqrt(root)
    return f"({top} / {bottom} * 1e{exponent} * sqrt({root}))", value


def anywhere(rng: random.Random) -> Argument:
    return number(rng, *rng.choice([(-1, 1), (-1, 1), (-8, 8), (-100, 100)]))


def positive(rng: random.Random) -> Argument:
    return number(rng, *rng.choice([(-1, 1), (-300, 300)]), signed=False)


def moderate(rng: random.Random) -> Argument:
    return number(rng, *rng.choice([(-1, 0), (-1, 2), (-60, 0)]))


def below_one(rng: random.Random) -> Argument:
    text, value = number(rng, *rng.choice([(-2, -2), (-40, -2)]), signed=False)
    return rng.choice([(text, value), (f"(1 - {text})", 1 - value), (f"({text} - 1)", value - 1)])


def small_integer(rng: random.Random) -> Argument:
    value = rng.randint(-40, 40)
    return f"({value})", mp.mpf(value)


def large_integer(rng: random.Random) -> Argument:
    value = rng.randint(-(10**6), 10**6) * rng.choice([1, 720720, 6**30])
    return f"({value})", mp.mpf(value)


def in_plane(rng: random.Random) -> Argument:
    """A complex number, which is often on an axis, where the branch cuts are."""
    (re_text, re), (im_text, im) = (number(rng, *rng.choice([(-1, 0), (-8, 8)])) for _ in range(2))
    general = f"({re_text} + 1i * {im_text})", mp.mpc(re, im)
    return rng.choice([general, general, (f"({re_text} + 0i)", mp.mpc(re)), (f"(1i * {im_text})", mp.mpc(0, im))])


def complex_case(name: str) -> tuple[Any, ...]:
    """A function of a complex number, with both parts of its value mixed into one that is not 0."""
    return f"re((2 + 3i) * {name}({{}}))", lambda a: ((2 + 3j) * getattr(mp, name)(a)).real, in_plane


FUNCTIONS: list[tuple[Any, ...]] = [
    ("{} + {}", lambda a, b: a + b, anywhere, anywhere),
    ("{} - {}", lambda a, b: a - b, anywhere, anywhere),
    ("{} * {}", lambda a, b: a * b, anywhere, anywhere),
    ("{} / {}", lambda a, b: a / b, anywhere, anywhere),
    ("{}^{}", mp.power, below_one, small_integer),
    ("abs({})^{}", lambda a, b: abs(a) ** b, moderate, below_one),
    ("mod({}, {})", lambda a, b: a - b * mp.floor(a / b), anywhere, moderate),
    ("atan2({}, {})", mp.atan2, anywhere, anywhere),
    ("min({}, {})", min, anywhere, anywhere),
    ("max({}, {})", max, anywhere, anywhere),
    ("pi * {}", lambda a: mp.pi * a, anywhere),
    ("sqrt({})", mp.sqrt, positive),
    ("ln({})", mp.ln, positive),
    ("ln(1 + {})", mp.log1p, below_one),
    ("round({})", mp.nint, anywhere),
    ("dZ({})", dz, anywhere),
    ("dZ0({})", lambda a: -dz1(a), anywhere),
    ("dZ1({})", dz1, anywhere),
    ("abs({})", abs, anywhere),
    *[(name + "({})", getattr(mp, name), anywhere) for name in ["sin", "cos", "tan", "atan", "tanh", "floor", "ceil"]],
    *[(name + "({})", getattr(mp, name), moderate) for name in ["exp", "sinh", "cosh"]],
    *[(name + "({})", getattr(mp, name), below_one) for name in ["asin", "acos", "atanh"]],
    *[(name + "({})", getattr(mp, name), anywhere) for name in ["sec", "csc", "cot", "sinc", "asinh", "sign"]],
    *[(name + "({})", getattr(mp, name), moderate) for name in ["erf", "gamma", "factorial"]],
    ("trunc({})", lambda a: mp.sign(a) * mp.floor(abs(a)), anywhere),
    ("cbrt({})", lambda a: mp.sign(a) * mp.cbrt(abs(a)), anywhere),
    ("acosh(1 + {})", lambda a: mp.acosh(1 + a), positive),
    ("log({}, {})", mp.log, positive, positive),
    ("ln(gamma(abs({})))", lambda a: mp.loggamma(abs(a)), anywhere),
    ("binomial({}, {})", mp.binomial, moderate, moderate),
    ("binomial({}, 3 * {})", lambda n, k: mp.binomial(n, 3 * k), moderate, small_integer),
    ("gcd({}, {})", lambda a, b: mp.mpf(math.gcd(int(a), int(b))), large_integer, large_integer),
    ("lcm({}, {})", lambda a, b: mp.mpf(math.lcm(int(a), int(b))), large_integer, large_integer),
    *map(complex_case, ["asin", "acos", "atan", "asinh", "acosh", "atanh"]),
]


def exact(text: str) -> mp.mpf:
    value = Fraction(text)
    return mp.mpf(value.numerator) / value.denominator


def fault(answer: dict[str, str], value: mp.mpf, digits: int) -> str | None:
    """What is wrong with one line of frac's output, or None."""
    if not all("inf" not in answer.get(end, "inf") for end in ["lo", "hi"]):
        return "is not a finite number"
    lo, hi, unit = exact(answer["lo"]), exact(answer["hi"]), abs(value) * mp.mpf(10) ** (1 - digits)
    own_error = unit * mp.mpf(10) ** -200
    if not lo - own_error <= value <= hi + own_error:
        return "misses the value"
    return "is too wide" if hi - lo > 3 * unit else None


def main() -> None:
    frac, rng = sys.argv[1], random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 1)
    checked = failed = 0
    for digits, count in CASES.items():
        mp.mp.dps = digits + GUARD_DIGITS
        for pattern, function, *kinds in FUNCTIONS:
            cases = [list(zip(*(kind(rng) for kind in kinds), strict=True)) for _ in range(count)]
            expressions = [pattern.format(*texts) for texts, _ in cases]
            command = [frac, "eval", "--json", "--digits", str(digits)]
            command += [word for expression in expressions for word in ["-e", expression]]
            lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
            for expression, (_, values), line in zip(expressions, cases, lines, strict=True):
                value = function(*values)
                checked += 1
                if reason := fault(json.loads(line), value, digits):
                    failed += 1
                    print(f"{expression} = {mp.nstr(value, 25)}, to {digits} digits: {line[:120]} {reason}")
    print(f"{checked - failed} of {checked} results agree with mpmath {mp.__version__}")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
