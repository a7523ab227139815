"""Bleyer and de Buhan's perforated round plate: python samples/perforated_plate.py PICTURE.png"""

import json
import subprocess
import sys
import tempfile
from math import pi
from pathlib import Path

from matplotlib.figure import Figure

SAMPLES = Path(__file__).resolve().parent
PLATE = (SAMPLES / "circular_plate.geo").read_text().replace("m=1 criterion=mises", "criterion=cell.json")


def bracket(hole: float, square: bool, folder: str) -> tuple[float, float]:
    cell = [str(SAMPLES / "perforated_cell.geo"), "--set", f"hole={hole}", "--set", f"square={square:d}"]
    Path(folder, "plate.geo").write_text(PLATE)
    for arguments in (
        ["cell", *cell, "--directions", "50" if hole else "200", "--gap", "2%", "-o", "cell.json"],
        ["solve", "plate.geo", "--method", "bounds", "--gap", "3%" if hole else "0.5%", "--json"],
    ):
        run = subprocess.run(
            [sys.executable, "-m", "ylt_plugin", *arguments], cwd=folder, capture_output=True, check=True
        )
    found = json.loads(run.stdout)
    print(f"hole {hole}, square {square}: {found['lower']:.3f} to {found['upper']:.3f}")
    return found["lower"], found["upper"]


figure = Figure(figsize=(6, 4), layout="constrained")
axes = figure.add_subplot(xlabel="porosity", ylabel="collapse pressure × R² / m", ylim=(0, 7), xlim=(0, 0.7))
axes.plot([0, 1], [6.52, 0], "k:", label="Voigt bound")
with tempfile.TemporaryDirectory() as scratch:
    holes, solid = (0.2, 0.4, 0.6, 0.8), bracket(0, False, scratch)
    for name, share in (("round", pi / 4), ("square", 1)):
        lower, upper = zip(solid, *(bracket(hole, name == "square", scratch) for hole in holes))
        porosity = [share * hole**2 for hole in (0, *holes)]
        colour = axes.plot(porosity, upper, "o-", ms=4, label=f"{name} holes, upper and lower bound")[0].get_color()
        axes.fill_between(porosity, lower, upper, color=colour, alpha=0.3)
axes.legend(frameon=False)
figure.savefig(sys.argv[1], dpi=110)
