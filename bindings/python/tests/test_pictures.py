import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import frac

SCRIPT = "view x = 0..1, y = 0..1{}\nshow y <= takagi(x) with color = x * y\n"


def pixels(path, mode="RGBA"):
    return np.asarray(Image.open(path).convert(mode))


@pytest.mark.parametrize("extra", ["", ', axes = true, title = "Takagi"'])
def test_a_picture_is_the_commands(command, extra):
    Path("a.frac").write_text("let takagi(t) = sum(dZ(2^i * t) / 2^i for i in 0..inf)\n" + SCRIPT.format(extra))
    command("render", "a.frac", "--size", "200x150", "-o", "a.png", "--mask", "a.pgm", "--values", "a.npy")
    command("render", "a.frac", "--size", "200x150", "-o", "a.svg")
    it = frac.Interpreter()
    it.run(Path("a.frac"))
    picture = it.render(size=(200, 150))
    it.run("show disk(1)")
    for each in (pickle.loads(pickle.dumps(picture)), picture):
        assert each.size == (200, 150) and each.certified and each.complete
        np.testing.assert_array_equal(each.rgba, pixels("a.png"), strict=True)
        np.testing.assert_array_equal(each.mask, pixels("a.pgm", "L"), strict=True)
        np.testing.assert_array_equal(each.values, np.load("a.npy"), strict=True)
        each.save(Path("b.svg"))
        assert Path("b.svg").read_bytes() == Path("a.svg").read_bytes()


def test_a_mask_is_the_same_whenever_it_is_made(it):
    assert (
        it.render(64, shape="y == takagi(x) & x in 0..1", mask=True).mask
        == it.render(64, shape="y == takagi(x) & x in 0..1").mask
    ).all()


def test_a_saved_png_draws_again_with_the_values_from_python(it, command):
    it["data"] = [(0, 0), (Fraction(1, 2), 0.9), (1, 0)]
    it["tint"], it["is_on"], it["c"], it["box_"] = "teal", True, 0.25 - 1j, it.eval("pi")
    it.run("param r = 1\nshow polygon(data) | disk(r * re(c)) & is_on with color = tint")
    picture = it.with_params(r=2).render(64, view=[(-1, 1), (Fraction(-1, 2), 1)])
    picture.save("a.png")
    command("render", "a.png", "-o", "b.png")
    assert (pixels("a.png") == picture.rgba).all() and (pixels("b.png") == np.asarray(picture)).all()
    picture.save("c.png", script=False)
    assert b"polygon" in Path("a.png").read_bytes() and b"polygon" not in Path("c.png").read_bytes()
    assert picture._repr_png_() == Path("c.png").read_bytes()


def test_a_mesh_is_closed_and_saves_as_it_is(it):
    it.run("show ball(1)")
    mesh = pickle.loads(pickle.dumps(it.mesh(size=24, mm=20)))
    corners = mesh.vertices[mesh.triangles]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(4000 / 3 * np.pi, rel=0.05)
    mesh.save("a.stl")
    stored = np.fromfile("a.stl", [("normal", "3f4"), ("corners", "(3,3)f4"), ("spare", "u2")], offset=84)
    np.testing.assert_array_equal(stored["corners"], corners)


def test_an_animation_is_saved(it):
    it["c"] = 0.5
    it.run("param r = 1 in 1/2..1\nview x = -1..1, y = -1..1\nshow disk(c * r)")
    it.save("a.gif", 32, animate="r", frames=3)
    assert Image.open("a.gif").n_frames == 3
