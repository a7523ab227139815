"""The report's figures, its drawings, and its pages as a real browser prints them."""

import hashlib
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from shapely import LineString, Point, box

import ylt_plugin as ylt
from tests.support.slabs import DATA, ONE_WAY_GEO, SAMPLES, apartment, written
from ylt_plugin.output.charts import best_so_far
from ylt_plugin.output.report.hand_check import external_work, moving_regions
from ylt_plugin.output.sketch import model_sketch
from ylt_plugin.placing.marks import members_of
from ylt_plugin.placing.resolve import resolve

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
SQUARE = box(0, 0, 5, 5)


def printed(page):
    """Each page's text, and the share of its height down to the last ink."""
    pdf, as_root = page.with_suffix(".pdf"), hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*OFFLINE.split(), "--disable-component-update", "--no-pdf-header-footer", *["--no-sandbox"] * as_root]
    flags += [f"--user-data-dir={page.parent / 'profile'}", f"--print-to-pdf={pdf}"]
    subprocess.run([BROWSER, *flags, page.as_uri()], check=True, capture_output=True, timeout=300)
    subprocess.run(["pdftoppm", "-r", "40", "-gray", pdf, page.with_suffix("")], check=True)
    assert len(subprocess.check_output(["pdfimages", "-list", pdf]).splitlines()) == 2, "a drawing is not a vector"
    inked = [(np.asarray(Image.open(p))[:440] < 230).any(axis=1) for p in sorted(page.parent.glob("*.pgm"))]
    texts = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True).split("\f")[:-1]
    return [" ".join(text.split()) for text in texts], [np.flatnonzero(rows).max() / 440 for rows in inked]


@pytest.mark.skipif(not (BROWSER and shutil.which("pdftoppm")), reason="needs Chromium and poppler; see setup.sh")
@pytest.mark.parametrize(
    "model",
    [DATA / "cases/skew_deck.geo", pytest.param(SAMPLES / "floor_on_beams.geo", marks=pytest.mark.long)],
    ids=lambda p: p.stem,
)
def test_a_panel_prints_on_about_four_full_pages(model, ylt_command, tmp_path):
    config = written(tmp_path, 'project = "<i>Quay</i> & $x$"\nchecker = "R"\ndate = 2027-01-31\n', "a.toml")
    found = ylt_command("solve", model, "--config", config, "-o", "a.msh", "--report", "a.html", "--json")[1]
    texts, fills = printed(tmp_path / "a.html")
    assert 3 <= len(texts) <= 5 and min(fills) > 0.5
    digest = hashlib.sha256(model.read_bytes()).hexdigest()
    assert all(
        word in texts[0] for word in ("<i>Quay</i> & $x$", "2027-01-31", digest, "CARRIES", "worst utilisations")
    )
    assert "was not checked" in texts[1] and all("<i>Quay</i> & $x$" in text for text in texts)
    assert "The model" not in texts[0]
    lower, upper = re.search(r"lies between ([\d.]+) and ([\d.]+)", texts[0]).groups()
    assert [float(lower), float(upper)] == pytest.approx([found["lower"], found["upper"]], rel=1e-4)
    assert f"upper bound, ending at {upper}" in texts[-1] and f"lower bound, ending at {lower}" in texts[-1]


def test_the_work_of_each_load_on_each_region():
    """A span of 4 folds in the middle. Each half deflects by x / 2."""
    loads = [
        ylt.Load(box(0, 0, 4, 1), 2),
        ylt.Load(LineString([(2, 0), (2, 1)]), 50, name="knife"),
        ylt.Load(box(0, 0, 2, 1), 0, q_end=3, along="x", dead=True, name="heap"),
    ]
    walls = [ylt.Support(LineString([(x, 0), (x, 1)])) for x in (0, 4)]
    pattern = ylt.solve(ylt.Slab([ylt.Zone(box(0, 0, 4, 1), ylt.Johansen(100))], walls, loads), "layout").pattern
    even, terms = external_work(pattern)
    assert even == pytest.approx([2, 0])
    assert [(r.outline.area, r.deflection) for r in moving_regions(pattern).values()] == [pytest.approx((2, 0.5))] * 2
    found = {term.load: (term.force, term.work) for term in terms}
    assert found == {"knife": pytest.approx((50, 50)), "heap": pytest.approx((3, 2))}


def test_the_external_work_adds_up_on_a_real_floor():
    pattern = apartment().pattern
    even, terms = external_work(pattern)
    volume = sum(region.outline.area * region.deflection for region in moving_regions(pattern).values())
    sums = [even[dead] * volume + sum(term.work for term in terms if term.dead == dead) for dead in (0, 1)]
    assert sums == pytest.approx([pattern.live_work, pattern.dead_work], rel=1e-4)


def test_each_wall_of_a_square_has_a_reaction_of_its_own():
    slab = ylt.Slab([ylt.Zone(SQUARE, ylt.Johansen(25))], [ylt.Support(SQUARE.boundary)], [ylt.Load(SQUARE, 10)])
    rows = ylt.solve(slab, "bounds").details["at_load"]["reactions"]
    assert {row["mark"]: row["position"] for row in rows} == {
        "W1": (2.5, 0),
        "W2": (0, 2.5),
        "W3": (5, 2.5),
        "W4": (2.5, 5),
    }
    assert [row["force"] for row in rows] == pytest.approx([62.5] * 4, rel=1e-4)


def test_a_wall_runs_through_junctions_and_round_curves():
    disc = Point(0, 0).buffer(3, 32)
    walls = LineString([(-2, 0), (2, 0)]) | LineString([(0, 0), (0, 2)]) | disc.boundary
    plan = resolve(ylt.Slab([ylt.Zone(disc)], [ylt.Support(walls)]))
    lengths = sorted(member.geometry.length * plan.frame.length for member in members_of(plan))
    assert lengths == pytest.approx([2, 4, 6 * np.pi], rel=1e-3)


@pytest.mark.parametrize("analysis", [ylt.solve, ylt.design])
def test_progress_and_the_chart_are_in_the_answers_own_quantity(analysis):
    slab = ylt.Slab(
        [ylt.Zone(SQUARE, ylt.Johansen(25))], [ylt.Support(SQUARE.boundary, "clamped")], [ylt.Load(SQUARE, 10)]
    )
    result, exact = analysis(slab, method="bounds", gap=0.02, progress=(said := []).append), 4.2851
    exact = exact if analysis is ylt.solve else 1 / exact
    brackets = np.array([re.search(r"between (\S+) and (\S+)", line).groups() for line in said], dtype=float)
    for lower, upper in (*brackets, *best_so_far(result)):
        assert not lower > exact * 1.0001 and not upper < exact * 0.9999
    assert best_so_far(result)[-1].tolist() == [result.lower, result.upper]


def test_the_sketch_tells_everything_apart():
    supports = [
        ylt.Support(LineString([(0, 0), (0, 5)]), "clamped"),
        ylt.Support(LineString([(5, 0), (5, 5)]), liftoff=True),
        ylt.Support(LineString([(0, 0), (5, 0)]), "beam", m=80),
        ylt.Support(Point(2.5, 5), "column"),
    ]
    loads = [ylt.Load(SQUARE, 7, dead=True), ylt.Load(LineString([(4, 1), (4, 4)]), 6)]
    slab = ylt.Slab([ylt.Zone(SQUARE, ylt.Johansen(25, 20, 30, 30, 15))], supports, loads)
    sketch = model_sketch(resolve(slab), {"force": "kN", "length": "m"}, 0.1)
    words = " | ".join([label.text for label in sketch.labels] + sketch.notes + sketch.key)
    for text in (
        "W2 may lift",
        "B1 m=80",
        "C1",
        "live 6 kN/m",
        "dead 7 kN/m²",
        "mx=25 my=20 m_top=30",
        "5 m",
        "clamped",
    ):
        assert text in words
    assert "clamped" not in " ".join(model_sketch(resolve(replace(slab, supports=supports[1:])), {}, 0.1).key)


def test_check_draws_the_model_and_both_commands_speak_of_the_toml_file(ylt_command, tmp_path):
    model = written(tmp_path, ONE_WAY_GEO)
    assert "toml" not in ylt_command("check", model, "--plot", "a.svg")[1] and "W2" in (tmp_path / "a.svg").read_text()
    config = written(tmp_path, "q = 2\n", "model.toml")
    assert "model.toml lies beside the model and was NOT read" in ylt_command("solve", model)[1]
    assert "NOT read" not in ylt_command("solve", model, "--config", config)[1]
    with pytest.raises(ylt.InputError, match="Did you mean 'author'"):
        apartment().report(tmp_path / "a.html", autor="A")
