"""Outputs are written whole or not at all, also where Windows refuses to replace a file that is open."""

from pathlib import Path

import pytest

import ylt_plugin as ylt
from ylt_plugin.output.files import replacing, require_writable, write_pair


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_file_that_breaks_off_leaves_the_old_one(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with pytest.raises(ylt.InputError, match="No space"), replacing(path) as scratch:
        scratch.write_text("ha")
        raise OSError(28, "No space left on device")
    assert contents(tmp_path) == {"a.txt": "old"}


@pytest.mark.parametrize("name", ["a.msh", "a.msh.opt"])
def test_a_result_and_its_caption_change_together(name, tmp_path, lock):
    result, caption = tmp_path / "a.msh", tmp_path / "a.msh.opt"
    write_pair(result, "safe", caption, "CARRIES")
    lock(tmp_path / name)
    with pytest.raises(ylt.InputError, match="cannot be written"):
        write_pair(result, "weak", caption, "FAILS")
    assert contents(tmp_path) == {"a.msh": "safe", "a.msh.opt": "CARRIES"}


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path):
        tried.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    with pytest.raises(ylt.InputError, match="Access is denied"):
        require_writable(tmp_path / "a.msh")
    assert len(tried) == 1
