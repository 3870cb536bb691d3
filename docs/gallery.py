"""Draws every example, and writes docs/gallery.md, its pictures and the README's picture.

Usage: python3 docs/gallery.py PATH_TO_FRAC [EXAMPLE...]

With names, it draws only those examples again, and `README` stands for that picture. It needs Pillow.
"""

import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures" / "gallery"
SIDE = 240
MOST_BYTES = 48_000
# A picture with more colours would get bands unless it is dithered.
SMOOTH_COLOURS = 1_000
# In the order of the page. An example goes under the first heading whose pattern its script matches.
SECTIONS = {
    "Colour: escape times, orbits and flames": r'\bescape\(|\borbit\([\s\S]*(palette|color = \w)|"chaos", color',
    "Julia sets and strange attractors": r"julia\(|\bmandelbrot\b|\brecurrent\(|\borbit\(",
    "Plants, curves for pens, and figures": r"^lsystem |\bpath\(",
    "Landscapes and offsets": r"\bnoise\(|thicken\(\w+, -",
    "Curves and surfaces through data and control points": r"^bcifs |\bsolve\(|\binterpolate\(",
    "Limit sets, tiles and patterns from languages": r"^(automaton|lang) ",
    "Ferns, dragons and other self-similar sets": r"^ifs ",
    "Classics from equations and series": r"",
}
HEADER = """\
# Gallery

Every example is built in: `frac examples NAME` prints its script, and `frac examples NAME --copy` saves it for you to
change. This page is written by `python3 docs/gallery.py target/release/frac`.
"""


def draw(frac: Path, script: str, width: int) -> Image.Image:
    """The picture of a script, whose paths are relative to the examples."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "picture.png"
        command: list[str | Path] = [frac, "render", "-", "--size", str(width), "-o", output]
        subprocess.run(command, input=script.encode(), cwd=DOCS.parent / "examples", check=True)
        with Image.open(output) as picture:
            return picture.convert("RGB")


def save_small(picture: Image.Image, path: Path, most_bytes: int) -> None:
    """Saves the picture with as many colours as fit in that many bytes."""
    for colours in (256, 128, 64, 32, 16):
        encoded = io.BytesIO()
        reduced = picture.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=3)
        if picture.getcolors(SMOOTH_COLOURS) is None:
            reduced = picture.quantize(palette=reduced, dither=Image.Dither.FLOYDSTEINBERG)
        reduced.save(encoded, "PNG", optimize=True)
        if encoded.tell() <= most_bytes:
            break
    path.write_bytes(encoded.getvalue())


def entry(name: str, script: str) -> str:
    """A table's row: the picture, and beside it the script."""
    return (
        f'<tr><td width="{SIDE}" valign="top"><img src="pictures/gallery/{name}.png" alt="{name}"></td><td>\n\n'
        f"[{name}](../examples/{name}.frac)\n\n```text\n{script}```\n\n</td></tr>\n"
    )


def main(program: str, *wanted: str) -> None:
    frac = Path(program).resolve()
    PICTURES.mkdir(exist_ok=True)
    scripts = {path.stem: path.read_text("utf-8") for path in (DOCS.parent / "examples").glob("*.frac")}
    if not wanted:
        for old in PICTURES.glob("*.png"):
            old.unlink()
    if not wanted or "README" in wanted:
        front = re.findall(r"```frac\n(.*?)```", (DOCS.parent / "README.md").read_text("utf-8"), re.S)[0]
        save_small(draw(frac, front, 5 * SIDE), DOCS / "pictures" / "readme.png", 10 * MOST_BYTES)
    for name in sorted(scripts.keys() & wanted if wanted else scripts):
        picture = draw(frac, scripts[name], SIDE)
        picture.thumbnail((SIDE, SIDE * 5 // 4), Image.Resampling.LANCZOS)
        save_small(picture, PICTURES / f"{name}.png", MOST_BYTES)

    rows = {heading: "" for heading in SECTIONS}
    for name, script in sorted(scripts.items()):
        heading = next(heading for heading, pattern in SECTIONS.items() if re.search(pattern, script, re.M))
        rows[heading] += entry(name, script)
    tables = "".join(f"\n## {heading}\n\n<table>\n{table}</table>\n" for heading, table in rows.items())
    (DOCS / "gallery.md").write_text(HEADER + tables, "utf-8")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
