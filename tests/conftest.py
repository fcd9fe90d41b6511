import os
import pdb
import traceback
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from saddlebench.cli import main
from saddlebench.numerics import threads

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """No test sees the user's cache, and tests side by side do not fight over cores."""
    os.environ["SADDLEBENCH_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("COLUMNS", None)  # which would fold the tables that tests read
    with threads.limited(1):
        yield


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(here):
    """Runs a command, checks its exit status and returns what it printed."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return invoke


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """The folder of a cache that no other test has filled."""
    monkeypatch.setenv("SADDLEBENCH_CACHE", str(tmp_path))
    return tmp_path


@pytest.fixture
def debugger_stops(monkeypatch):
    """Gains the name of the function in which the debugger would have opened."""
    stops = []
    monkeypatch.setattr(
        pdb, "post_mortem", lambda frames: stops.append(traceback.extract_tb(frames)[-1].name)
    )
    return stops


@pytest.fixture
def external():
    """Finds a public file in the data folder, or skips."""

    def find(name):
        folder = os.environ.get("SADDLEBENCH_DATA")
        if not folder or not (Path(folder) / name).exists():
            pytest.skip(f"needs {name} in the folder SADDLEBENCH_DATA")
        return Path(folder) / name

    return find
