import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json  # noqa: E402
import shutil  # noqa: E402
import signal  # noqa: E402
from pathlib import Path  # noqa: E402

import pytest  # noqa: E402
from hypothesis import HealthCheck, Phase, settings  # noqa: E402

from tests.support.slabs import apartment  # noqa: E402
from ylt_plugin.frontends.cli import main  # noqa: E402

settings.register_profile(
    "quick",
    phases=[Phase.generate],
    max_examples=8,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def broken_pipes_raise():
    """Once a test has started gmsh in this process, a broken pipe would end the process rather than raise."""
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@pytest.fixture
def ylt_command(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder. Gives its status, its output (parsed with --json) and its errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("YLT_DEBUG", "1")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments and out else out, err

    return run


@pytest.fixture(scope="session")
def result_folder(tmp_path_factory):
    apartment().write((folder := tmp_path_factory.mktemp("result")) / "result.msh")
    return folder


@pytest.fixture
def result_file(result_folder, tmp_path):
    """A copy, which a test may alter."""
    return shutil.copytree(result_folder, tmp_path, dirs_exist_ok=True) / "result.msh"


@pytest.fixture
def lock(monkeypatch):
    """Holds a file open as Windows would, so that it can be neither moved nor replaced."""
    locked, replace = set(), Path.replace

    def unless_locked(source, target):
        if locked & {source, Path(target)}:
            raise PermissionError(13, "The file is in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_locked)
    return locked.add
