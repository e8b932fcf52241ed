import doctest
import inspect
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import emd_blend
from emd_blend.compat import PyEMD

PUBLIC = {name: getattr(emd_blend, name) for name in emd_blend.__all__}
DOCUMENTED = PUBLIC | {"PyEMD": PyEMD} | dict(inspect.getmembers(emd_blend.Decomposition, inspect.isfunction))


@pytest.mark.parametrize("name", [name for name, item in DOCUMENTED.items() if ">>>" in (item.__doc__ or "")])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    (tmp_path / "datasets").symlink_to(Path(__file__).parents[2] / "datasets")
    monkeypatch.chdir(tmp_path)
    names = PUBLIC | {"np": np, "emd_blend": emd_blend}
    test = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    plt.close("all")
    assert attempted and not failed


def test_every_function_has_an_example():
    assert [name for name, item in PUBLIC.items() if inspect.isfunction(item) and ">>>" not in item.__doc__] == []
