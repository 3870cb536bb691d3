#!/usr/bin/env python3
"""Writes every format with frac, opens each in an independent reader, and checks what the reader sees.

Usage: readers.py PATH_TO_FRAC
"""

import io
import json
import math
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import pypdfium2
import resvg_py
import trimesh
from lxml import etree
from numpy.typing import ArrayLike
from PIL import Image, ImageSequence

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

Report = dict[str, Any]

# A bracket with a round hole, and beside it a hollow ball.
SOLID = """
show box(0..4, 0..2, 0..1) - translate(1, 1) * disk(1/2)
show translate(6, 1, 1) * (ball(1) - ball(1/2))
"""
SOLID_VOLUME = 8 - math.pi / 4 + 7 * math.pi / 6

# A washer, and a square above it and to the right.
DRAWING = """
view x = -2..2, y = -1..1
show translate(-1, 0) * (disk(0.8) - disk(0.4)) with color = "#ff0000"
show box(0.5..1.5, 0..0.8) with color = "#0000ff"
"""
WASHER_AREA, SQUARE_AREA = math.pi * 0.48, 0.8

# A layer is named by its source, which here holds markup.
MARKUP = 'x^2 + y^2 < 1 & (x > 0 # </g></metadata><script a="]]>">&amp;\n)'

MOTION = """
param t = 0 in -1..1
view x = -2..2, y = -1..1
show translate(t, 0) * disk(1/2) with color = "black"
"""


class Frac:
    """Runs the command in a scratch folder."""

    def __init__(self, program: Path, folder: str) -> None:
        self.program, self.folder = program, Path(folder)

    def render(self, script: str, name: str, *options: str) -> tuple[Path, Report]:
        """The path of the file written, and the report."""
        path = self.folder / name
        command: list[str | Path] = [self.program, "render", "-", "-o", path, "--json", *options]
        done = subprocess.run(command, input=script, capture_output=True, text=True, cwd=EXAMPLES)
        assert done.returncode == 0, done.stderr
        return path, json.loads(done.stdout)


def assert_near(value: ArrayLike, expected: ArrayLike, tolerance: float) -> None:
    assert np.allclose(value, expected, rtol=0, atol=tolerance), f"{value!r} is not near {expected!r}, to {tolerance}"


def read_mesh(path: Path, report: Report) -> trimesh.Trimesh:
    """The mesh, once it is seen to be a solid and to agree with the report."""
    mesh = trimesh.load(path, force="mesh")
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.is_volume, path.name
    assert len(mesh.faces) == report["triangles"] and mesh.area_faces.min() > 0, path.name
    assert_near(mesh.extents, report["millimetres"], 1e-3)
    assert_near(mesh.volume / report["volume"], 1, 1e-4)
    volumes = [shell.volume for shell in mesh.split(only_watertight=False, repair=False)]
    assert sum(volume > 0 for volume in volumes) == report["pieces"], path.name
    assert sum(volume < 0 for volume in volumes) == report["cavities"], path.name
    return mesh


def check_meshes(frac: Frac) -> None:
    for extension in ["stl", "obj", "3mf"]:
        mesh = read_mesh(*frac.render(SOLID, f"solid.{extension}", "--size", "84", "--mm", "70"))
        assert_near(mesh.bounds, [[0, 0, 0], [70, 20, 20]], 0.02)
        assert_near(mesh.volume / 1000, SOLID_VOLUME, 0.03)
        assert mesh.euler_number == 4, "a ring and two spheres"
    for example in ["menger-sponge", "printable-sponge", "sierpinski-tetrahedron", "fern-3d", "koch-terrain"]:
        path, report = frac.render((EXAMPLES / f"{example}.frac").read_text(), f"{example}.stl", "--size", "40")
        read_mesh(path, report)
        assert report["pieces"] == 1, example


def check_3mf_package(frac: Frac) -> None:
    path, _ = frac.render(f'show {MARKUP} & z in 0..1 with color = "#123456"', "markup.3mf", "--size", "8")
    assert trimesh.load(path).units in ["millimeter", "millimeters"]
    with zipfile.ZipFile(path) as package:
        assert package.testzip() is None
        etree.fromstring(package.read("[Content_Types].xml"))
        [relationship] = etree.fromstring(package.read("_rels/.rels"))
        model = etree.fromstring(package.read(relationship.get("Target").lstrip("/")))
    assert "x^2 + y^2 < 1 & " in model.find("{*}metadata[@name='Title']").text
    assert model.find(".//{*}script") is None
    assert model.find(".//{*}base").get("displaycolor") == "#123456"


def assert_drawing(image: Image.Image) -> None:
    """Checks a picture of DRAWING: each colour's area and place, and the washer's hole."""
    pixels = np.asarray(image.convert("RGB"), dtype=int)
    unit = image.width / 4
    for color, area, centre in [((255, 0, 0), WASHER_AREA, (-1, 0)), ((0, 0, 255), SQUARE_AREA, (1, 0.4))]:
        rows, columns = np.nonzero(np.abs(pixels - color).max(axis=2) < 128)
        assert_near(len(rows) / unit**2, area, 0.03)
        assert_near([(columns.mean() + 0.5) / unit - 2, 1 - (rows.mean() + 0.5) / unit], centre, 0.01)
    assert tuple(pixels[image.height // 2, image.width // 4]) == (255, 255, 255)


def check_pictures(frac: Frac) -> None:
    for extension in ["png", "gif"]:
        with Image.open(frac.render(DRAWING, f"drawing.{extension}", "--size", "400")[0]) as image:
            assert (image.format, image.size) == (extension.upper(), (400, 200))
            assert_drawing(image)


def check_svg(frac: Frac) -> None:
    path, _ = frac.render(DRAWING, "drawing.svg", "--size", "400", "--mm", "100")
    root = etree.parse(path).getroot()
    assert [float(root.get(side).removesuffix("mm")) for side in ["width", "height"]] == [100, 50]
    assert len(root.findall("{*}g")) == 2 and path.stat().st_size < 10_000
    assert_drawing(Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_path=str(path), width=800, dpi=96)))))

    root = etree.parse(frac.render(f"show {MARKUP}", "markup.svg", "--size", "32")[0]).getroot()
    assert any("x^2 + y^2 < 1 & " in value for value in root.find("{*}g").values())
    assert root.find(".//{*}script") is None


def check_dxf(frac: Frac) -> None:
    document = ezdxf.readfile(frac.render(DRAWING, "drawing.dxf", "--size", "400", "--mm", "100")[0])
    assert not document.audit().has_errors and document.dxfversion == "AC1009"
    outlines = list(document.modelspace())
    assert all(outline.is_closed for outline in outlines) and len({line.dxf.layer for line in outlines}) == 2

    def area(outline: Any) -> float:
        x, y, _ = np.array([point.xyz for point in outline.points()]).T / 25
        return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2

    assert_near(sorted(map(area, outlines)), [math.pi * 0.16, SQUARE_AREA, math.pi * 0.64], 0.02)


def check_pdf(frac: Frac) -> None:
    [page] = pypdfium2.PdfDocument(frac.render(DRAWING, "drawing.pdf", "--size", "400", "--mm", "127")[0])
    assert_near(page.get_size(), [360, 180], 0.01)
    assert_drawing(page.render(scale=2).to_pil())
    assert {item.type for item in page.get_objects()} == {pypdfium2.raw.FPDF_PAGEOBJ_PATH}

    [page] = pypdfium2.PdfDocument(frac.render((EXAMPLES / "figure.frac").read_text(), "figure.pdf")[0])
    assert_near(page.get_width() * 25.4 / 72, 160, 0.01)
    text = page.get_textpage().get_text_range()
    assert all(words in text for words in ["The Takagi function", "T(t)", "depth", "3 terms", "0.4"]), text
    assert any(item.type == pypdfium2.raw.FPDF_PAGEOBJ_IMAGE for item in page.get_objects())


def check_strokes(frac: Frac) -> None:
    script = (EXAMPLES / "hilbert-plot.frac").read_text().replace(", round = 1/3", "")
    [stroke] = ezdxf.readfile(frac.render(script, "hilbert.dxf")[0]).modelspace()
    points = np.array([point.xyz for point in stroke.points()])
    assert not stroke.is_closed
    assert_near(np.linalg.norm(np.diff(points, axis=0), axis=1).sum(), 255, 1e-3)


def check_animations(frac: Frac) -> None:
    for extension in ["gif", "png"]:
        path, _ = frac.render(MOTION, f"motion.{extension}", "--size", "200", "--animate", "t", "--frames", "5")
        with Image.open(path) as image:
            assert image.info["loop"] == 0 and image.info["duration"] > 0
            for frame, position in zip(ImageSequence.Iterator(image), [-1, -0.5, 0, 0.5, 1], strict=True):
                _, columns = np.nonzero(np.asarray(frame.convert("L")) < 128)
                assert_near([(columns.mean() + 0.5) / 50 - 2, len(columns) / 2500], [position, math.pi / 4], 0.03)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        frac = Frac(Path(sys.argv[1]).resolve(), folder)
        drawings = [check_svg, check_dxf, check_pdf, check_strokes]
        for check in [check_meshes, check_3mf_package, check_pictures, *drawings, check_animations]:
            check(frac)
            print(f"{check.__name__}: ok")


if __name__ == "__main__":
    main()
