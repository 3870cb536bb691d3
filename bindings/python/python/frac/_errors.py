"""Mistakes and warnings."""

import os
import sys
import warnings
from collections.abc import Sequence
from types import FrameType


class Error(ValueError):
    """A mistake in a script or a request. Its text is the report that the command prints.

    `line` and `column` count from 1, in the script that `file` names. They are None if the mistake has no place. If
    there are several mistakes, the attributes are those of the first.
    """

    def __init__(
        self,
        message: str,
        report: str | None = None,
        line: int | None = None,
        column: int | None = None,
        file: str | None = None,
        help: Sequence[str] = (),
    ) -> None:
        super().__init__(report or message)
        self.message, self.line, self.column, self.file, self.help = message, line, column, file, tuple(help)

    def _render_traceback_(self) -> list[str]:
        """IPython shows these lines in place of a traceback through this package."""
        return str(self).splitlines()


class FracWarning(UserWarning):
    """A result holds, but rests on a stated tail, was cut short by its timeout, or may not be what was meant."""


def warn(text: str) -> None:
    """Warns at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, FracWarning, stacklevel=level)
