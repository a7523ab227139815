"""gmsh's real window on a virtual screen, worked with the mouse and the keys, and judged by its pixels."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

import ylt_plugin as ylt
from tests.support.slabs import DATA, written

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool; see setup.sh"
)
PATIENCE = 120  # seconds before a wait is given up; nothing is timed
OPTIONS = "General.FontSize = 13; General.Terminal = 1;\n"
SAGGING, HOGGING, SLAB, LIVE, FAILING = (200, 30, 30), (20, 80, 200), (246, 244, 238), (31, 128, 64), (255, 182, 191)
MOMENT = (178, 24, 43)
MODEL = """SetFactory("OpenCASCADE");
DefineConstant[L = {6, Name "Deck/Span"}];
Rectangle(1) = {0, 0, 0, L, 3};
Point(5) = {1, 1, 0}; Point(6) = {1, 2, 0}; Line(5) = {5, 6};
Physical Surface("slab m=9") = {1};
Physical Curve("supported") = {2};
Physical Curve("clamped") = {4};
Physical Surface("load q=4") = {1};
Physical Curve("load <b>'%s $x q=1e-9") = {5};
"""


class Window:
    """The places of gmsh's widgets follow from the size of its font."""

    def __init__(self, folder, display, *arguments):
        self.display, self.log_file = display, folder / "window.log"
        self.home = tempfile.TemporaryDirectory()  # gmsh's socket needs a short path
        written(Path(self.home.name), OPTIONS, ".gmsh-options")
        self.environment = os.environ | {"DISPLAY": display, "GMSH_HOME": self.home.name}
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(
                [Path(sys.executable).with_name("ylt"), "gui", *arguments],
                cwd=folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def close(self):
        ImageGrab.grab(xdisplay=self.display).save(self.log_file.with_suffix(".png"))  # to look at after a failure
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.home.cleanup()

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def pixels(self, colour):
        screen = np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=np.int16)
        return int((np.abs(screen - np.int16(colour)).max(axis=2) < 3).sum())

    def until(self, condition):
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end and self.process.poll() is None, self.log
            time.sleep(0.2)

    def idle(self, then=lambda: True):
        """Until ylt has ended as often as gmsh has started it, and `then` holds."""
        for _ in range(3):
            self.until(lambda: self.log.count("Calling '") == self.log.count("Done running") and then())
            time.sleep(0.2)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def click(self, x, y):
        self.do("search", "--name", "Gmsh", "mousemove", "--window", "%1", x, y)
        self.do("sleep", 0.1, "click", 1, "sleep", 0.3)

    def click_row(self, row, x=120):
        self.click(x, 58 + 23 * row)

    def run_or_stop(self):
        self.click(310, 687)

    def show(self, number):
        self.click_row(8, 198)
        self.do("key", *["Down"] * number, "Return")


@pytest.fixture
def open_window(tmp_path):
    screen = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1280x800x24"], stdout=subprocess.PIPE
    )
    display, windows = f":{int(screen.stdout.readline())}", []

    def opened(*arguments):
        windows.append(window := Window(tmp_path, display, *arguments))
        window.idle(lambda: window.pixels(SLAB) > 20_000)
        return window

    yield opened
    for window in windows:
        window.close()
    screen.terminate()
    screen.communicate()


def test_open_run_show_report_edit_and_stop(open_window, tmp_path):
    written(tmp_path, MODEL)
    written(tmp_path, 'author = "A & <B>"\n', "model.toml")
    window = open_window("model.geo")
    assert window.pixels(LIVE) > 100 and not window.pixels(SAGGING)

    window.run_or_stop()  # a propped span collapses at 11.657 m / L^2
    window.idle(lambda: window.pixels(SAGGING) > 300)
    assert window.pixels(HOGGING) > 300 and window.pixels(FAILING) > 1000 and not window.pixels(SLAB) > 20_000
    assert ylt.verify(tmp_path / "model_ylt.msh").upper == pytest.approx(11.657 * 9 / 36 / 4, rel=0.01)

    window.show(3)
    window.idle(lambda: window.pixels(MOMENT) > 5000)
    assert not window.pixels(SAGGING)

    window.click_row(9)
    window.idle((tmp_path / "model_ylt.html").exists)
    report = (tmp_path / "model_ylt.html").read_text()
    assert "A &amp; &lt;B&gt;" in report and "FAILS" in report and "read its options from model.toml" in report

    written(tmp_path, "gap = 1e-7\ntime_limit = 1000\n", "model.toml")
    written(tmp_path, MODEL.replace('"supported") = {2}', '"supported") = {1:3}'))
    window.click(100, 414)
    window.do("key", "ctrl+a", "4", "Return")
    window.idle(lambda: window.pixels(SLAB) > 20_000)
    assert not window.pixels(MOMENT) and not window.pixels(FAILING)

    said = window.log.count("load factor between")
    window.run_or_stop()
    window.until(lambda: window.log.count("load factor between") > said)
    window.run_or_stop()
    window.idle(lambda: "the run was stopped" in window.log)
    assert ylt.verify(tmp_path / "model_ylt.msh").holds and "Error" not in window.log
    assert ylt.read(tmp_path / "model_ylt.msh").zones[0].geometry.area == pytest.approx(12)


@pytest.mark.long
def test_a_mesh_model_is_still_seen_after_an_edit(open_window, tmp_path):
    shutil.copy(DATA / "inputs/same/v41.msh", tmp_path / "model.msh")
    written(tmp_path, 'method = "mesh"\n', "model.toml")
    window = open_window("model.msh")
    window.run_or_stop()
    window.idle(lambda: window.pixels(SAGGING) > 300)
    window.click(100, 432)
    window.do("key", "ctrl+a", "7", "Return")
    window.idle(lambda: window.pixels(SLAB) > 20_000)
    assert not window.pixels(SAGGING) and "Error" not in window.log


def test_with_no_file_it_starts_a_drawing(open_window, tmp_path):
    written(tmp_path, "// mine\n", "slab.geo")
    assert "Error" not in open_window().log and (tmp_path / "slab.geo").read_text() == "// mine\n"
    assert ylt.read(tmp_path / "slab_2.geo").supports and (tmp_path / "slab_2.toml").exists()
