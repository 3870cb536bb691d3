"""Sliders that draw a cell's picture again."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets
from IPython.display import display

from ._errors import Error
from ._interpreter import Parameter
from ._moment import Moment
from ._pictures import Picture
from ._values import Number

# A slider has at least this many steps, unless it moves in whole numbers.
_STEPS = 100


def show_with_sliders(
    picture: Picture,
    parameters: dict[str, Parameter],
    rerun: Callable[[dict[str, str]], tuple[Moment, Any]],
    draw: Callable[[Moment], Picture],
) -> None:
    # The picture is an ordinary output, so a saved notebook shows it without any widgets.
    shown = display(picture, display_id=True)
    remarks = ipywidgets.Output()
    # A parameter keeps its exact value until its slider moves.
    chosen: dict[str, str] = {}

    def move(change: dict[str, Any]) -> None:
        chosen[change["owner"].description] = f"{change['new']:.15g}"
        try:
            moment, (lines, values, _) = rerun(chosen)
            shown.update(draw(moment))
            stream, text = "stdout", "\n".join(map(str, lines + values))
        except Error as error:
            stream, text = "stderr", str(error)
        remarks.outputs = ({"output_type": "stream", "name": stream, "text": text},) if text else ()

    sliders = [slider for name, parameter in parameters.items() if (slider := _slider(name, parameter))]
    for slider in sliders:
        slider.observe(move, "value")
    if sliders:
        display(ipywidgets.VBox([*sliders, remarks]))


def _slider(name: str, parameter: Parameter) -> Any:
    """As in the viewer, it runs from 0 to twice the value by default, and between integers takes whole steps."""
    if not isinstance(parameter.value, Number):
        return None
    try:
        value = float(parameter.value)
        ends = [float(end) for end in parameter.range] if parameter.range else [0.0, 2 * value or 1.0]
    except OverflowError:
        return None
    low, high = min(*ends, value), max(*ends, value)
    if not 0 < high - low < math.inf:
        return None
    common = {"description": name, "value": value, "min": low, "max": high, "continuous_update": False}
    if high - low > 2 and all(number.is_integer() for number in (low, value, high)):
        return ipywidgets.IntSlider(**common)
    power = math.floor(math.log10((high - low) / _STEPS))
    return ipywidgets.FloatSlider(**common, step=10.0**power, readout_format=f".{max(0, -power)}f")
