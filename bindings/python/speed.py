"""Times the installed package beside its own `frac` command: `python bindings/python/speed.py`."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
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


def processor_seconds(work: Callable[[], object], repeat: int) -> float:
    """The least time that all threads and child processes took together."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    return min(timeit.repeat(work, timer=clock, number=1, repeat=repeat))


def main() -> None:
    it = frac.Interpreter()
    calls = timeit.repeat(lambda: it.eval("1 + 1"), number=10, repeat=300)
    print(f'| `it.eval("1 + 1")` | {min(calls) * 1e5:.0f} µs |')
    # A compiled `frac` does not wait for Python to start.
    start = processor_seconds(partial(command, "--version"), 10)
    with tempfile.TemporaryDirectory() as folder:
        output = os.path.join(folder, "picture.png")
        for name in ["carpet", "takagi", "dragon"]:
            script = EXAMPLES / f"{name}.frac"
            own = processor_seconds(partial(draw, script, output), 3)
            whole = processor_seconds(partial(command, "render", script, "--size", 2048, "-o", output), 3)
            print(f"| {name} | {own * 1000:.0f} ms | {(whole - start) * 1000:.0f} ms |")


if __name__ == "__main__":
    main()
