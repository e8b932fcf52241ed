"""The `emd` command, as pip installs it. It is the Rust program, which the native module of `emd_blend` holds.

This is a package of its own because importing `emd_blend` loads NumPy, which takes longer than most runs.
"""

import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    package = find_spec("emd_blend")
    spec = package and PathFinder.find_spec("emd_blend._native", package.submodule_search_locations)
    if spec is None:
        sys.exit("error: the package emd_blend is incomplete: install it again")
    # The command handles Ctrl-C itself. If the parent has it ignored, Python has left it so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    native = module_from_spec(spec)
    if spec.loader is not None:
        spec.loader.exec_module(native)
    return int(native.run_command(["emd", *sys.argv[1:]]))
