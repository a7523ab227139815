"""Files of release 0.2.0 whose models today's rules treat otherwise. Both are a strip 4 long and 1 wide under q = 2."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import ylt_plugin as ylt
from tests.stored.test_stored import unpacked

STORED = Path(__file__).with_name("0.2.0")


def test_a_beam_that_a_weak_clamp_fixed(tmp_path):
    """The slab has m = 1, its clamps m_top = 0.5, and its two beams m = 1: q L^2 / 8 = 1 + 0.5 + 2, and 2 more if the
    beams are fixed."""
    path = unpacked(STORED / "weak_clamp.msh.xz", tmp_path)
    verdict = ylt.verify(path)
    assert verdict.holds and verdict.lower == pytest.approx(5.5 / 4, rel=1e-3)
    assert "earlier rule" in verdict.not_checked[0] and "solve the model again" in verdict.not_checked[0]
    assert ylt.solve(ylt.read(path), "layout").upper == pytest.approx(3.5 / 4, rel=1e-3)


def test_only_an_early_result_is_said_to_list_no_open_items(result_file):
    early = ylt.verify(STORED / "result.msh").not_checked
    assert "before open items were listed" in early[0] and not any("earlier rule" in text for text in early)
    assert not any("before open items" in text for text in ylt.verify(result_file).not_checked)


def test_an_export_s_labels_are_not_judged_but_another_program_s_are(tmp_path):
    """The slab has m = 10 and one beam with m = 3, and carries a dead load of 1."""
    path = unpacked(STORED / "labels.med.xz", tmp_path)
    assert ylt.solve(ylt.read(path), "layout").upper == pytest.approx((8 * 13 / 16 - 1) / 2, rel=1e-3)
    with h5py.File(path, "r+") as file:
        file["ENS_MAA/mesh"].attrs["DES"] = np.bytes_("Salome")
    with pytest.raises(ylt.InputError, match="a label only identifies"):
        ylt.read(path)
