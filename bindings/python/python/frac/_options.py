"""The options of a request, checked and spelled as on the command line."""

import math
import operator
import os
from collections.abc import Sequence
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

from ._encode import spell
from ._errors import Error

Path: TypeAlias = str | os.PathLike[str]
Size: TypeAlias = int | tuple[int, int] | str
View: TypeAlias = Sequence[Sequence[Any]] | str


class Options(NamedTuple):
    output: str | None = None
    size: str | None = None
    view: str | None = None
    shape: str | None = None
    style: str | None = None
    refine: int | None = None
    threads: int | None = None
    mm: float | None = None
    animate: str | None = None
    frames: int | None = None
    fps: float | None = None
    script: bool = True
    mask: bool = False


def options(size: Size | None, view: View | None, refine: int | None, threads: int | None, **others: Any) -> Options:
    return Options(
        size=None if size is None else _size(size),
        view=view if view is None or isinstance(view, str) else ",".join(_range(ends) for ends in view),
        refine=None if refine is None else count("refine", refine, least=0),
        threads=None if threads is None else count("threads", threads),
        **others,
    )


def _size(size: Any) -> str:
    if isinstance(size, str):
        return size
    sides = size if hasattr(size, "__len__") else [size]
    return "x".join(str(operator.index(side)) for side in sides)


def _range(ends: Sequence[Any]) -> str:
    if not hasattr(ends, "__len__") or len(ends) != 2:
        raise Error("a view is a pair of ends for each axis, such as [(0, 1), (0, 1)]")
    return f"({spell(ends[0])})..({spell(ends[1])})"


def count(name: str, value: SupportsIndex, least: int = 1) -> int:
    """The library has the upper limits, and all lie below 2^31."""
    if operator.index(value) < least:
        raise Error(f"`{name}` must be at least {least}")
    return min(operator.index(value), 2**31)


def positive(name: str, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise Error(f"`{name}` must be a number above 0")
    return None if value is None else float(value)


def seconds(timeout: float | None) -> float | None:
    if timeout is not None and not timeout >= 0:
        raise Error("`timeout` must be a number of seconds, or None")
    return None if timeout is None else float(timeout)


def path(given: Path) -> str:
    return os.path.expanduser(os.fsdecode(given))
