"""The command as pip installs it."""

import signal
import subprocess
import sys

import numpy as np
import pytest

import emd_blend

EMD = [sys.executable, "-c", "import sys, emd_blend_command; sys.exit(emd_blend_command.main())"]
X = np.random.default_rng(0).standard_normal(300)
TEXT = "x\n" + "".join(f"{value!r}\n" for value in X.tolist())


def run(*arguments):
    return subprocess.run([*EMD, *arguments], input=TEXT, capture_output=True, text=True, timeout=120)


def test_it_gives_the_numbers_of_the_package():
    rows = np.loadtxt(run("decompose", "-").stdout.splitlines(), delimiter=",", skiprows=1)
    assert np.array_equal(rows.T, emd_blend.emd(X).rows)


def test_it_has_the_exit_status_and_the_name_of_the_command():
    lacking, wrong = run("decompose", "no such file.csv"), run("decompose", "-", "--max-imf", "3")
    assert lacking.returncode == 1 and "no such file.csv" in lacking.stderr
    assert wrong.returncode == 2 and "--max-imfs" in wrong.stderr
    assert run("--version").stdout == f"emd {emd_blend.__version__}\n"


@pytest.mark.skipif(sys.platform == "win32", reason="a console is needed to send Ctrl-C")
def test_ctrl_c_leaves_the_old_file(tmp_path):
    (tmp_path / "in.csv").write_text(TEXT)
    (tmp_path / "out.csv").write_text("old")
    line = [*EMD, "decompose", "in.csv", "-o", "out.csv", "--method", "eemd", "--trials", "1000000"]

    def as_from_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.alarm(120)

    with subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=as_from_a_terminal) as child:
        assert child.stderr.readline().startswith(b"read")
        child.send_signal(signal.SIGINT)
        assert child.wait() == -signal.SIGINT and b"Traceback" not in child.stderr.read()
    assert (tmp_path / "out.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 2
