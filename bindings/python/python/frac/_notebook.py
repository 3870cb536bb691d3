"""`%%frac` and `%frac`, for IPython and Jupyter."""

import importlib.util
import re
from typing import Any

from IPython.core import magic_arguments
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.magic import Magics, line_cell_magic, magics_class, no_var_expand
from IPython.display import display

from ._interpreter import Interpreter, source
from ._moment import Moment, Step
from ._options import Options
from ._pictures import Picture


@magics_class
class FracMagics(Magics):
    def __init__(self, shell: InteractiveShell) -> None:
        super().__init__(shell)
        self.interpreter = Interpreter()

    @no_var_expand
    @line_cell_magic
    @magic_arguments.magic_arguments()
    @magic_arguments.argument("--size", default="512", metavar="W|WxH", help="the size of the picture, in pixels")
    @magic_arguments.argument("--style", help="the style of every layer")
    @magic_arguments.argument("--timeout", type=float, metavar="SECONDS", help="stop, and give what is proved so far")
    @magic_arguments.argument("--no-sliders", action="store_true", help="show only the picture")
    def frac(self, line: str, cell: str | None = None) -> Any:
        """`%%frac` runs a cell, keeps its definitions, and shows its picture and the value of a last expression.

        `%frac EXPRESSION` gives a value, and `%frac` alone gives the `frac.Interpreter` of all these cells.
        """
        if cell is None:
            return self.interpreter.eval(line) if line.strip() else self.interpreter
        arguments = magic_arguments.parse_argstring(self.frac, line)
        options = Options(size=arguments.size, style=arguments.style)

        def draw(moment: Moment) -> Picture:
            return Picture(moment, options, arguments.timeout)

        step = Step("interact", (source(cell, "<cell>"),), arguments.timeout)
        moment, (lines, values, has_picture) = self.interpreter._moment.after(step)
        picture = draw(moment) if has_picture else None
        self.interpreter._moment = moment
        for text in lines + values[:-1]:
            print(text)
        if picture:
            parameters = self.interpreter.params(timeout=arguments.timeout).items()
            own = {
                name: each for name, each in parameters if name in moment.declared or name in re.findall(r"\w+", cell)
            }
            if own and not arguments.no_sliders and importlib.util.find_spec("ipywidgets"):
                from ._sliders import show_with_sliders

                show_with_sliders(
                    picture, own, lambda chosen: moment.with_params(chosen, arguments.timeout, only_latest=True), draw
                )
            else:
                display(picture)
        return values[-1] if values else None
