"""Times the installed package beside its own `frac` command: `python bindings/python/speed.py`."""

import os
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import frac

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def command(*words: object) -> None:
    subprocess.run([sys.executable, "-m", "frac", *map(str, words)], check=True, capture_output=True)


def draw(script: Path, output: str) -> None:
    it = frac.Interpreter()
    it.run(script)
    it.render(2048).save(output)


def main() -> None:
    it = frac.Interpreter()
    calls = timeit.repeat(lambda: it.eval("1 + 1"), number=1000, repeat=10)
    print(f'| `it.eval("1 + 1")` | {min(calls) * 1000:.0f} µs |')
    # A compiled `frac` does not wait for Python to start.
    start = min(timeit.repeat(partial(command, "--version"), number=1, repeat=10))
    with tempfile.TemporaryDirectory() as folder:
        output = os.path.join(folder, "picture.png")
        for name in ["carpet", "dragon", "mandelbrot"]:
            script = EXAMPLES / f"{name}.frac"
            ways = [partial(draw, script, output), partial(command, "render", script, "--size", 2048, "-o", output)]
            own, whole = map(min, zip(*([timeit.timeit(way, number=1) for way in ways] for _ in range(7)), strict=True))
            print(f"| {name} | {own * 1000:.0f} ms | {(whole - start) * 1000:.0f} ms |")


if __name__ == "__main__":
    main()
