import subprocess
import sysconfig
from pathlib import Path

import pytest

import frac

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def it():
    interpreter = frac.Interpreter()
    interpreter.run("let takagi(t) = sum(dZ(2^i * t) / 2^i for i in 0..inf)")
    return interpreter


@pytest.fixture
def command():
    """Runs the `frac` that the wheel installed."""

    def run(*words, status=0):
        done = subprocess.run([Path(sysconfig.get_path("scripts")) / "frac", *words], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run
