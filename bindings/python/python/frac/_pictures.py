"""Pictures and meshes in memory."""

from typing import TYPE_CHECKING, Any

from . import _options
from ._moment import Moment
from ._options import Options, Path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def _array(content: bytes, kind: str, *shape: int) -> "NDArray[Any]":
    # NumPy is slow to import, and the command does without it.
    import numpy

    return numpy.frombuffer(content, kind).reshape(shape)


class _Drawn:
    """What was drawn keeps the interpreter as it was then."""

    certified: bool
    """Whether every layer was drawn from proofs, and not by sampling."""
    complete: bool
    """Whether the work ended before its timeout."""
    undecided: float
    """The share of it that neither a proof nor a sample decides."""
    assumptions: tuple[str, ...]
    """The stated tails that the proofs rest on."""

    def __init__(self, moment: Moment, options: Options, timeout: float | None, fields: dict[str, Any]) -> None:
        self._moment, self._options, self._timeout = moment, options, timeout
        self.certified, self.complete, self.undecided = fields["certified"], fields["complete"], fields["undecided"]
        self.assumptions = tuple(fields["assumptions"])

    def _draw_into(self, options: Options, timeout: float | None) -> None:
        self._moment.ask(lambda state, left: state.save(options, left), self._timeout if timeout is None else timeout)


class Picture(_Drawn):
    """What `Interpreter.render` gives. Its arrays are read-only, and have the top row first."""

    size: tuple[int, int]
    """The width and the height, in pixels."""

    def __init__(self, moment: Moment, options: Options, timeout: float | None) -> None:
        fields = moment.ask(lambda state, left: state.picture(options, left), timeout)
        super().__init__(moment, options, timeout, fields)
        self.size = fields["size"]
        self._rgba: bytes = fields["rgba"]
        self._mask: bytes = fields["mask"]
        self._values = b""

    @property
    def rgba(self) -> "NDArray[np.uint8]":
        """The colours, of shape (height, width, 4)."""
        return _array(self._rgba, "uint8", *self.size[::-1], 4)

    @property
    def mask(self) -> "NDArray[np.uint8]":
        """Each pixel's class, of shape (height, width): 0 inside, 85 hit, 170 unknown and 255 outside."""
        return _array(self._classes(), "uint8", *self.size[::-1])

    @property
    def values(self) -> "NDArray[np.float64]":
        """The bounds of the last colouring field at each pixel's centre, of shape (height, width, 2).

        They are computed when first read. Both are NaN where the field is undefined.
        """
        if not self._values:
            self._values = self._moment.ask(lambda state, left: state.values(self._options, left), self._timeout)
        return _array(self._values, "float64", *self.size[::-1], 2)

    def save(self, path: Path, *, script: bool = True, mm: float | None = None, timeout: float | None = None) -> None:
        """Writes a file in the format that its extension names. Any but a PNG is drawn anew.

        A PNG carries all the scripts that have run and the values that were defined, unless `script` is false.
        """
        output = _options.path(path)
        options = self._options._replace(output=output, mask=False, script=bool(script), mm=_options.positive("mm", mm))
        if output.lower().endswith(".png") and mm is None:
            self._png(self._moment, options, timeout)
        else:
            self._draw_into(options, timeout)

    def _classes(self) -> bytes:
        # To tell each pixel's class takes proofs that its colour does not need.
        if not self._mask:
            options = self._options._replace(mask=True)
            self._mask = self._moment.ask(lambda state, left: state.picture(options, left), None)["mask"]
        return self._mask

    def _png(self, moment: Moment, options: Options, timeout: float | None) -> bytes:
        return moment.ask(
            lambda state, left: state.png(self._rgba, self.size[0], self.complete, options, left), timeout
        )

    def __getstate__(self) -> dict[str, Any]:
        """The process that drew the picture is the one that should make its mask."""
        self._classes()
        return self.__dict__

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> "NDArray[Any]":
        return self.rgba.astype(dtype or "uint8", copy=bool(copy))

    def __repr__(self) -> str:
        remarks = ("" if self.certified else ", not certified") + ("" if self.complete else ", cut short")
        return f"<frac.Picture {self.size[0]}x{self.size[1]}{remarks}>"

    def _repr_png_(self) -> bytes:
        return self._png(Moment(), Options(script=False), None)


class Mesh(_Drawn):
    """What `Interpreter.mesh` gives: a closed surface. Its arrays are read-only."""

    def __init__(self, moment: Moment, options: Options, timeout: float | None) -> None:
        fields = moment.ask(lambda state, left: state.mesh(options, left), timeout)
        super().__init__(moment, options, timeout, fields)
        self._vertices: bytes = fields["vertices"]
        self._triangles: bytes = fields["triangles"]

    @property
    def vertices(self) -> "NDArray[np.float32]":
        """The points in millimetres, of shape (n, 3)."""
        return _array(self._vertices, "float32", -1, 3)

    @property
    def triangles(self) -> "NDArray[np.uint32]":
        """The indices of the vertices of each triangle, counter-clockwise seen from outside, of shape (m, 3)."""
        return _array(self._triangles, "uint32", -1, 3)

    def save(self, path: Path, *, timeout: float | None = None) -> None:
        """Builds the mesh anew, into an `.stl`, `.obj` or `.3mf` file."""
        self._draw_into(self._options._replace(output=_options.path(path)), timeout)

    def __repr__(self) -> str:
        return f"<frac.Mesh of {len(self.triangles)} triangles{'' if self.complete else ', cut short'}>"
