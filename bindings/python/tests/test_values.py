import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import frac

PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")


def test_numbers_are_exact_or_enclosed(it):
    exact = it.eval("takagi(1/3)")
    assert exact.exact == exact.lo == exact.hi == exact == Fraction(2, 3)
    value = it.eval("pi", digits=50)
    assert value.exact is None and value.lo < PI < value.hi == value.lo + Fraction(1, 10**49)
    assert PI in value and float(value) == math.pi and f"{value:.2f}" == "3.14" and value != math.pi
    assert it.eval("7^10000 / 3").exact == Fraction(7**10000, 3)
    assert (it.eval("inf").lo, it.eval("1/0"), it.eval("sqrt(-1..1)").defined) == (math.inf, frac.UNDEFINED, False)


def test_each_kind_comes_back_as_such(it):
    assert it.eval('(1, [1/2, (2,)], "a", 1 < 2, 2 < 1, 1 + 2i)') == (1, [0.5, (2,)], "a", True, False, 1 + 2j)
    assert it.eval("1 < 2") is True
    assert complex(it.eval("sqrt(-2 + 0i)", 20)) == 1j * math.sqrt(2)
    assert str(it.eval("disk(1)")) == "a shape in x and y"


def test_what_is_unknown_is_not_false(it):
    assert it.eval("(0..1) < 1/2") is frac.UNKNOWN
    with pytest.raises(frac.Error, match="neither true nor false"):
        bool(frac.UNKNOWN)
    unit = it.eval("0..1")
    assert [unit < 2, unit > 1, unit <= 1, unit < 1, 0.5 < unit] == [True, False, True, frac.UNKNOWN, frac.UNKNOWN]


@pytest.mark.parametrize(
    ("value", "expression"),
    [
        (0.1, "3602879701896397 / 2^55"),
        (5e-324, "2^-1074"),
        pytest.param(-(10**5000), "-10^5000", id="huge"),
        (Fraction(-1, 3), "-1/3"),
        (Decimal("-1.5E+3"), "-1500"),
        (0.5 - 2j, "1/2 - 2i"),
        (np.float32(0.1), "13421773 / 2^27"),
        (np.uint64(2**64 - 1), "2^64 - 1"),
        (np.longdouble(1) + np.finfo(np.longdouble).eps, f"1 + 2^-{np.finfo(np.longdouble).nmant}"),
        (np.array(3), "3"),
        (np.arange(6).reshape(2, 3).T / 2, "[[0, 3/2], [1/2, 2], [1, 5/2]]"),
        (np.array([1j, 2], np.complex64), "[1i, 2 + 0i]"),
        (np.array([True, False]), "[true, false]"),
        ([(0, 0), (Fraction(1, 2),), [], range(2)], "[(0, 0), (1/2,), [], [0, 1]]"),
        ("a, b..c", '"a, b..c"'),
        (-math.inf, "-inf"),
    ],
)
def test_values_go_in_exactly(it, value, expression):
    it["value"] = value
    assert it["value"] == it.eval(expression)


def test_an_enclosure_goes_in_as_a_range(it):
    it["p"] = it.eval("pi", digits=3)
    assert it.eval("(p in 3.139..3.151, p - p == 0, p < 3.145)") == (True, True, frac.UNKNOWN)


def test_an_array_may_be_larger_than_a_script(it):
    it["data"] = data = np.random.default_rng(1).random(13_000) * 1e-300
    it["data"] = data = np.tile(data, 4)
    assert it.eval("(len(data), data[51999])") == (52_000, data[-1])


def test_what_has_no_exact_value_is_refused(it):
    cycle = []
    cycle.append(cycle)
    for value in [math.nan, [1, np.nan], Decimal("NaN"), 'a"b', cycle, Decimal("1e999999999"), 1 << 10**7]:
        with pytest.raises(frac.Error):
            it["a"] = value
    for value in [None, {1: 2}, b"1", np.array([1], "datetime64[ns]"), np.timedelta64(1), np.ma.array([1], mask=[1])]:
        with pytest.raises(TypeError):
            it["a"] = value
    for name in ["", "a b", "for", "a = 1; let b"]:
        with pytest.raises(frac.Error, match="cannot be a name"):
            it[name] = 1


def test_values_pickle_and_display_themselves(it):
    values = it.eval("[pi, -1/3, 1 + sqrt(2) * 1i, 1/0, (0..1) < 1/2, takagi, pi * 1e-40]", digits=3)
    assert pickle.loads(pickle.dumps(values)) == values
    assert [repr(value) for value in values[:2]] == ["3.14..3.15", "-1/3"]
    assert values[1]._repr_latex_() == r"$-\frac{1}{3}$"
    assert values[-1]._repr_latex_() == r"$\left[3.14 \cdot 10^{-40},\ 3.15 \cdot 10^{-40}\right]$"
