import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import frac

ENDLESS = "area(mandelbrot, tol = 1e-6)"


def test_a_mistake_has_its_place_and_report_and_changes_nothing(it, command):
    text = "let takagi = 1\nlet é = dsik(1)"
    with pytest.raises(frac.Error) as caught:
        it.run(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.message, error.line, error.column) == ("unknown name `dsik`", 2, 9)
    assert error.help == ("did you mean `disk`?",)
    Path("<script>").write_text(text)
    assert str(error) == command("run", "<script>", status=1).stderr.rstrip()
    assert it.eval("takagi(1/2)") == 0.5


@pytest.mark.parametrize(
    "call",
    [
        lambda it: it.eval(""),
        lambda it: it.eval("(" * 100_000),
        lambda it: it.eval("1", digits=0),
        lambda it: it.eval("1", digits=10**30),
        lambda it: it.eval("1", timeout=-1),
        lambda it: it.run(Path("none.frac")),
        lambda it: it.render(),
        lambda it: it.render(size=(0, -1), shape="disk(1)"),
        lambda it: it.render(size=10**9, shape="disk(1)"),
        lambda it: it.render(8, shape="disk(1)", view=(0, 1)),
        lambda it: it.render(8, shape="disk(1)", threads=0),
        lambda it: it.render(8, shape="disk(1)").values,
        lambda it: it.render(8, shape="disk(1)").save("a.jpeg"),
        lambda it: it.mesh(8, shape="ball(1)", mm=-1),
        lambda it: it.with_params(none=1),
    ],
)
def test_a_wrong_request_is_an_error(it, call):
    with pytest.raises(frac.Error):
        call(it)


def test_files_are_found_from_the_script_that_names_them(it):
    Path("folder").mkdir()
    Path("folder/a.frac").write_text('use "b.frac"\nprint b, 1/2', encoding="utf-16")
    Path("folder/b.frac").write_text("let b = 2")
    assert it.run(Path("folder/a.frac")) == ["2 1/2"]
    assert it.run('use "folder/b.frac"; print b') == ["2"]


def test_a_stated_tail_is_a_warning_at_the_caller(it):
    with pytest.warns(frac.FracWarning, match="rest on an assumption") as caught:
        assert it.eval("sum(1/k - 1/(k + 1) for k in 1..inf, tail = 1/k .. 1/k)") == 1
    assert caught[0].filename == __file__


def test_a_timeout_gives_what_is_proved_and_does_not_last(it):
    with pytest.warns(frac.FracWarning, match="timeout"):
        assert 1.5066 in it.eval(ENDLESS, timeout=0.2)
    with pytest.raises(frac.Error, match="timeout"):
        it.run(f"assert {ENDLESS} > 1.5065", timeout=0.2)
    with pytest.warns(frac.FracWarning, match="timeout"):
        assert not it.render(500, shape="mandelbrot", view="-2..1,-1..1", timeout=0).complete
    assert it.render(16, shape="disk(1)").complete


@pytest.mark.parametrize(
    "call",
    [
        lambda it: it.eval(ENDLESS),
        lambda it: it.run(f"let takagi = {ENDLESS}"),
        lambda it: it.render(8000, shape="mandelbrot", view="-0.76..-0.74,0..0.02", refine=12),
    ],
)
def test_ctrl_c_stops_a_call_while_other_threads_run(it, call):
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        call(it)
    assert it.eval("takagi(1/3)") == Fraction(2, 3)


def test_threads_may_share_an_interpreter(it):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda k: it.define(f"a{k}", k), range(100)))
    assert it.eval(" + ".join(f"a{k}" for k in range(100))) == 4950


def test_params_run_the_scripts_again_in_a_copy(it):
    it.run("param a = 1 in 0..2\nlet f(t) = a * t")
    it["b"] = 10
    it.run("param c = 1i\nlet total = f(b) + c")
    assert it.params()["a"] == frac.Parameter(1, (0, 2))
    other = it.with_params(a=Fraction(1, 3))
    assert other["total"].real == Fraction(10, 3) and it["total"] == 10 + 1j
    assert other.with_params(c=2 - 1j, a="1 + 1")["total"] == 22 - 1j


def test_a_pickle_has_the_files_that_were_read(it):
    Path("lib.frac").write_text('let rows = points("rows.csv")')
    Path("rows.csv").write_text("0,1\n2,3\n")
    it.run('use "lib.frac"')
    stored = pickle.dumps(it)
    Path("lib.frac").write_text("let rows = 0")
    Path("rows.csv").unlink()
    again = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert again["rows"] == [(0, 1), (2, 3)]
    again.run('use "lib.frac"')
    assert again["rows"] == 0


def sweep(it, radius):
    it = it.with_params(r=radius)
    return it.eval("area(shape, tol = 0.1)"), it.render(200)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_other_processes_share_a_sweep(it, method):
    it.run("param r = 1\nlet shape = x^4 + y^4 <= r\nview x = -2..2, y = -2..2\nshow shape")
    # The parent has started its threads by the time it forks.
    expected = [sweep(it, radius) for radius in (1, 2)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        found = pool.starmap_async(sweep, [(it, 1), (it, 2)]).get(300)
    for (area, picture), (own_area, own_picture) in zip(found, expected, strict=True):
        assert area == own_area and (picture.mask == own_picture.mask).all()


def test_the_wheel_has_the_command(command):
    assert command("--version").stdout == f"frac {frac.__version__}\n"
    assert command("eval", "-e", "1/3 + 1/6").stdout == "1/2\n"
    assert "Usage: frac" in command("render", status=2).stderr
