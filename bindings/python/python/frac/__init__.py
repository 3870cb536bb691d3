"""A language for fractals that proves what it prints and draws.

An `Interpreter` runs scripts, evaluates expressions and draws pictures. In IPython, `%load_ext frac` adds `%%frac`.
"""

from typing import TYPE_CHECKING

from . import _native
from ._errors import Error, FracWarning
from ._interpreter import Interpreter, Parameter
from ._pictures import Mesh, Picture
from ._values import UNDEFINED, UNKNOWN, Complex, Description, Number, Undefined, Unknown

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__version__ = _native.VERSION
__all__ = [
    "UNDEFINED",
    "UNKNOWN",
    "Complex",
    "Description",
    "Error",
    "FracWarning",
    "Interpreter",
    "Mesh",
    "Number",
    "Parameter",
    "Picture",
    "Undefined",
    "Unknown",
]

# Tracebacks and pickles then use the public names.
for _class in (
    Complex,
    Description,
    Error,
    FracWarning,
    Interpreter,
    Mesh,
    Number,
    Parameter,
    Picture,
    Undefined,
    Unknown,
):
    _class.__module__ = __name__


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """What `%load_ext frac` calls."""
    from ._notebook import FracMagics

    shell.register_magics(FracMagics)
