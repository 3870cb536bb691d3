import io
import re
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from PIL import Image

import frac


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance()
    shell.run_line_magic("load_ext", "frac")
    yield shell
    InteractiveShell.clear_instance()


def cell(shell, text, line="--size 32"):
    with capture_output() as captured:
        value = shell.run_cell_magic("frac", line, text)
    return value, captured


def ink(output):
    return np.asarray(Image.open(io.BytesIO(output.data["image/png"])).convert("L")) < 200


def test_cells_keep_their_definitions_and_share_them_with_python(shell):
    value, captured = cell(shell, "let a = 1/4\nprint a\nifs s { scale(a) }\na + 1; 2 * a")
    assert (value, captured.stdout, captured.outputs) == (0.5, "1/4\n5/4\n", [])
    it = shell.run_line_magic("frac", "")
    it["b"] = 3
    with pytest.raises(frac.Error) as caught:
        cell(shell, "let a = 1\nshow disk(oops)")
    assert caught.value.line == 2
    assert shell.run_line_magic("frac", "a + b") == 3.25


def test_each_picture_belongs_to_one_cell(shell, command):
    cell(shell, 'let a = 1/2; view title = "Old"\nshow box(-1..1, -1..1)\n  with color = "black"\nlet b = a')
    assert cell(shell, "let c = b")[1].outputs == []
    [output] = cell(shell, "view x = -1..1, y = -1..1\ndisk(c)")[1].outputs
    assert 0.18 < ink(output).mean() < 0.22
    picture = shell.run_line_magic("frac", "").render(32)
    picture.save("a.png")
    command("render", "a.png", "-o", "b.png")
    assert (np.asarray(Image.open("b.png").convert("RGBA")) == picture.rgba).all()


def test_sliders_draw_the_picture_again(shell, monkeypatch):
    shown = []
    cell(shell, "param r = 1/2 in 0..1\nparam other = 1")
    text = "param n = 1 in 0..5\nassert n < 5\nprint n * r\nview x = -1..1, y = -1..1\nshow disk(n * r)"
    assert len(cell(shell, text, "--no-sliders")[1].outputs) == 1
    cell(shell, text)
    monkeypatch.setattr("ipywidgets.VBox", lambda children: shown.extend(children))
    cell(shell, text)
    r, n, remarks = shown
    assert [(r.description, r.max), (n.description, n.step)] == [("r", 1), ("n", 1)]
    with capture_output() as captured:
        r.value = 0.3
        n.value = 3
    assert [round(ink(output).mean() * 4 / np.pi, 1) for output in captured.outputs] == [0.1, 0.8]
    assert remarks.outputs[0]["text"] == "9/10"
    n.value = 5
    assert "the assertion is false" in remarks.outputs[0]["text"]


def test_without_ipywidgets_there_is_just_the_picture(shell, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    [output] = cell(shell, "param r = 1\nshow disk(r)")[1].outputs
    assert ink(output).any()


def test_the_example_notebook_runs(root, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(root / "bindings/python/examples/tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    outputs = [output for each in notebook.cells for output in each.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/png", "text/latex", "application/vnd.jupyter.widget-view+json"} <= kinds
    assert [output for output in outputs if output.get("name") == "stderr"] == []


@pytest.mark.parametrize("page", ["docs/python.md", "bindings/python/README.md"])
def test_the_manuals_examples_run(root, shell, page):
    blocks = re.findall(r"```python\n(.*?)```", Path(root, page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        shell.run_cell(block).raise_error()
