"""Running scripts, and asking about what they define."""

import os
from dataclasses import dataclass
from typing import Any

from . import _native, _options
from ._encode import encode, spell
from ._moment import Moment, Step
from ._options import Path, Size, View
from ._pictures import Mesh, Picture
from ._values import Complex, Number


@dataclass(frozen=True)
class Parameter:
    """A `param`: its value, and the ends of its range if it has one."""

    value: Number | Complex
    range: tuple[Number, Number] | None


def source(script: Path, name: str) -> tuple[str, str, str]:
    """The text, the name and the path of a script. Paths in a string are relative to the current folder."""
    if isinstance(script, str):
        return script, name, os.path.abspath(name)
    path = _options.path(script)
    return _native.read_script(path), path, os.path.abspath(path)


class Interpreter:
    """Runs scripts, and keeps what they define and show.

    A mistake raises `Error`, and changes nothing; nor does Ctrl-C. After `timeout` seconds a call gives what it has
    proved, with a `FracWarning`, or raises `Error` if it has no answer. Other threads run during a call.
    """

    def __init__(self) -> None:
        self._moment = Moment()

    def run(self, script: Path, *, timeout: float | None = None) -> list[str]:
        """Runs the text of a script, or the file that a `pathlib.Path` names. Returns the lines that it prints."""
        lines: list[str] = self._advance(Step("run", (source(script, "<script>"),), timeout))
        return lines

    def eval(self, expression: str, digits: int = 16, *, timeout: float | None = None) -> Any:
        """The value of an expression. A number that is not exact gets up to `digits` significant digits.

        That is a `Number`, a `Complex` or `UNDEFINED`; True, False or `UNKNOWN`; a string; a tuple or a list of such
        values; or else a `Description`.
        """
        digits = _options.count("digits", digits)
        return self._moment.ask(lambda state, left: state.eval(expression, digits, left), timeout)

    def define(self, name: str, value: object, *, timeout: float | None = None) -> None:
        """Names the exact value of a number, a boolean, a string, or a list, tuple or array of them."""
        self._advance(Step("define", (name, encode(value)), timeout))

    def __getitem__(self, name: str) -> Any:
        return self.eval(name)

    def __setitem__(self, name: str, value: object) -> None:
        self.define(name, value)

    # Or else `in` and `for` would ask for the items 0, 1, 2 and so on.
    __iter__ = None

    def params(self, *, timeout: float | None = None) -> dict[str, Parameter]:
        """The `param`s that the scripts have declared."""
        found = self._moment.ask(lambda state, left: state.parameters(left), timeout)
        return {name: Parameter(value, ends) for name, value, ends in found}

    def with_params(
        self, values: dict[str, Any] | None = None, /, *, timeout: float | None = None, **named: Any
    ) -> "Interpreter":
        """Another interpreter, in which the scripts have run with these values for their `param`s, as after `--set`.

        A value is a number, or an expression in a string.
        """
        spelled = {name: spell(value) for name, value in {**(values or {}), **named}.items()}
        other = Interpreter()
        other._moment = self._moment.with_params(spelled, timeout)[0] if spelled else self._moment
        return other

    def render(
        self,
        size: Size | None = None,
        *,
        view: View | None = None,
        shape: str | None = None,
        style: str | None = None,
        refine: int | None = None,
        threads: int | None = None,
        mask: bool = False,
        timeout: float | None = None,
    ) -> Picture:
        """Draws what has been shown. The options are those of `frac render`.

        `size` is a width, or a width and a height. `view` is a pair of ends for each axis. `mask` makes the picture's
        mask in the same pass, which is sooner than when it is first read.
        """
        # After a timeout, a second pass would not prove the same pixels.
        chosen = _options.options(
            size, view, refine, threads, shape=shape, style=style, mask=mask or timeout is not None
        )
        return Picture(self._moment, chosen, timeout)

    def mesh(
        self,
        size: int | None = None,
        *,
        view: View | None = None,
        shape: str | None = None,
        mm: float | None = None,
        refine: int | None = None,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> Mesh:
        """The surface of what has been shown, with `size` cells and `mm` millimetres along its longest side."""
        chosen = _options.options(size, view, refine, threads, shape=shape, mm=_options.positive("mm", mm))
        return Mesh(self._moment, chosen, timeout)

    def save(
        self,
        path: Path,
        size: Size | None = None,
        *,
        view: View | None = None,
        shape: str | None = None,
        style: str | None = None,
        mm: float | None = None,
        animate: str | None = None,
        frames: int | None = None,
        fps: float | None = None,
        script: bool = True,
        refine: int | None = None,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> None:
        """Draws straight into a file of any format, as `frac render -o` does, and so also makes animations."""
        chosen = _options.options(size, view, refine, threads, shape=shape, style=style, animate=animate)._replace(
            output=_options.path(path),
            mm=_options.positive("mm", mm),
            frames=None if frames is None else _options.count("frames", frames),
            fps=_options.positive("fps", fps),
            script=bool(script),
        )
        self._moment.ask(lambda state, left: state.save(chosen, left), timeout)

    def _advance(self, step: Step) -> Any:
        with self._moment.lock:
            self._moment, result = self._moment.after(step)
        return result
