import os
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")


@pytest.fixture
def x():
    return np.random.default_rng(0).standard_normal(1000)


@pytest.fixture
def run_command():
    """Runs the command, which must succeed, and returns what it printed."""

    def run(*arguments, env=None):
        line = ["cargo", "run", "--quiet", "--", *arguments]
        done = subprocess.run(line, cwd=Path(__file__).parents[2], env=env, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.fixture
def command(tmp_path, run_command):
    """Runs `emd decompose` on an array, and returns the array that it wrote."""

    def run(array, *flags, env=None):
        np.save(tmp_path / "in.npy", array)
        run_command("decompose", tmp_path / "in.npy", "-o", tmp_path / "out.npy", *flags, env=env)
        return np.load(tmp_path / "out.npy")

    return run


@pytest.fixture(scope="session")
def need():
    """Skips a test for which the machine lacks something, unless all tests must run."""

    def check(found, what):
        if not found:
            (pytest.fail if os.environ.get("EMD_TEST_ALL") else pytest.skip)(f"this needs {what}")
        return found

    return check
