"""The GIL, Ctrl-C, forks and clusters. Each runs in a process of its own, so that a hang is a failure."""

import subprocess
import sys
from pathlib import Path

import pytest

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")
# Each would take hours.
ENDLESS = [
    "emd_blend.emd(x, method='eemd', trials=10**6)",
    "emd_blend.Stream(imfs=12, causal=True).push(np.tile(x, 99))",
]


def run(*arguments):
    return subprocess.run(
        [sys.executable, *arguments], stdout=subprocess.PIPE, text=True, timeout=300, check=True
    ).stdout


def run_code(code):
    return run("-c", "import emd_blend, numpy as np\nx = np.random.default_rng(0).standard_normal(100_000)\n" + code)


@posix
@pytest.mark.parametrize("call", ENDLESS)
def test_other_threads_run_and_ctrl_c_interrupts(call):
    # The timer can only fire if the GIL is free.
    code = f"""
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    print(len(emd_blend.emd(x, imfs=2).imfs))
"""
    assert run_code(code) == "2\n"


@posix
def test_works_in_a_fork_of_a_process_that_has_used_it():
    code = """
import multiprocessing
def work(_):
    results = [emd_blend.emd(x, imfs=2), emd_blend.emd(x[:500], method='iceemdan', trials=4)]
    several = emd_blend.emd(x[:900].reshape(3, -1), method='memd', directions=4)
    analyses = [results[1].instantaneous().phase, results[1].spectrum().values]
    return [a.tobytes() for a in (results[0].rows, several.rows, *analyses)], results[1].significance(runs=19)
expected = work(0)
with multiprocessing.get_context('fork').Pool(2) as pool:
    print(pool.map(work, range(4)) == [expected] * 4)
"""
    assert run_code(code) == "True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the limits of Linux")
def test_works_in_a_fork_under_a_limit_on_memory():
    code = """
import multiprocessing, resource
resource.setrlimit(resource.RLIMIT_AS, (64 << 30, 64 << 30))
def work(_):
    return len(emd_blend.emd(np.tile(x, 5), threads=1).instantaneous().phase)
expected = work(0)
with multiprocessing.get_context('fork').Pool(1) as pool:
    print(pool.apply_async(work, [0]).get(200) == expected)
"""
    assert run_code(code) == "True\n"


def test_a_dask_cluster_gives_the_same_bits():
    assert (
        run(Path(__file__).parents[1] / "examples/dask_archive.py") == "(24, 7, 5000): the same bits as one process\n"
    )
