"""What users of other tools, and their editors, expect to work."""

import inspect
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from emd_blend import Channels, Decomposition, EmdWarning, Stream, emd, extrema, read, walk_forward
from emd_blend.sklearn import EmdFeatures

TONE = np.sin(0.3 * np.arange(1000))


def test_channels_sum_the_rows_that_they_show(x):
    result = emd([x, TONE, 0 * x])
    count = result.imfs.shape[1]
    for rows in ([0], [0, count - 1], [-1], [count], [-2], np.arange(count) % 2 == 0):
        chosen = result.rows[:, np.flatnonzero(rows) if isinstance(rows, np.ndarray) else rows].sum(axis=1)
        np.testing.assert_allclose(result.sum_of(rows), chosen, atol=1e-14)
        np.testing.assert_allclose(result.sum_without(rows), [x, TONE, 0 * x] - chosen, atol=1e-14)
    with pytest.raises(ValueError, match="invalid rows"):
        result.sum_of([count + 1])
    assert emd(x.reshape(2, 2, -1)).sum_of(iter([0])).shape == (2, 2, 250)


def test_a_slice_of_channels_is_channels(x):
    named = emd(pd.DataFrame(x.reshape(-1, 4), columns=list("abcd")), imfs=2)
    for part in (named[1::2], named.iloc[1::2]):
        assert isinstance(part, Channels) and part.names == ["b", "d"] and part["d"] is named[3]
        np.testing.assert_array_equal(part.imfs, named.imfs[1::2])
    assert len(named[:0]) == 0 and "none" in repr(named[:0]) and named.spectrum()[:2].values.shape[0] == 2
    assert named[:1] + named[3:] == [named[0]] + named[3:] == named[:1] + [named[3]] == [named[0], named[3]]
    for call in (lambda: named[:0].rows, lambda: named[:0].sum_of([0])):
        with pytest.raises(ValueError, match="no channel"):
            call()
    array = xr.DataArray(x.reshape(2, 4, -1), {"lat": [10, 20], "lon": [1, 2, 3, 4]}, ("lat", "lon", "time"))
    grid = emd(array, imfs=2)
    for key in (np.s_[1, :], np.s_[:, 2], np.s_[:, 1:3]):
        xr.testing.assert_identical(grid[key].to_xarray(), grid.to_xarray()[key])
    assert list(grid[3:6]) == [grid[0, 3], grid[1, 0], grid[1, 1]]


@pytest.mark.parametrize(
    ("call", "wrong", "right"),
    [
        (
            lambda **wrong: emd(TONE, **wrong),
            "max_imf noise_width fs alpha K trails",
            "max_imfs noise rate vmd_alpha imfs trials",
        ),
        (lambda **wrong: emd(list(TONE), **wrong), "MaxNumIMF n_jobs", "max_imfs threads"),
        (lambda **wrong: walk_forward(TONE, 50, 2, **wrong), "step lag", "hop lags"),
        (lambda **wrong: extrema(TONE, **wrong), "fs", "rate"),
        (lambda **wrong: Stream(**wrong), "n_imfs", "imfs"),
        (lambda **wrong: Decomposition([TONE], **wrong), "sfreq", "rate"),
        (lambda **wrong: emd(TONE).spectrum(**wrong), "fmax smooting", "max_frequency smoothing"),
        (lambda **wrong: emd([TONE]).significance(**wrong), "alpa rnus", "alpha runs"),
        (lambda **wrong: read("absent.csv", **wrong), "sep usecols", "delimiter column"),
        (lambda **wrong: EmdFeatures(**wrong), "fs", "rate"),
    ],
)
def test_a_wrong_keyword_names_the_right_one(call, wrong, right):
    for name, meant in zip(wrong.split(), right.split(), strict=True):
        with pytest.raises(TypeError, match=f"argument '{name}'") as caught:
            call(**{name: 1})
        assert f"id you mean '{meant}'" in str(caught.value)
    with pytest.raises(TypeError, match="banana") as caught:
        call(banana=1)
    assert "you mean" not in str(caught.value)


def test_editors_know_the_keywords_and_the_channels(tmp_path):
    for function in (emd, walk_forward, Stream):
        assert {"method", "imfs"} <= set(inspect.signature(function).parameters)
    script = tmp_path / "use.py"
    script.write_text("""
import numpy as np
from emd_blend import Channels, emd
result = emd(np.zeros((2, 99)), method="auto", imfs=3, seed=1)
print(result[0].imfs, result["a"].stats, result.imfs, len(result), [own.residue for own in result], result.names)
def first(channels: Channels) -> Channels:
    print(channels[0].imfs)
    return channels[:2]
emd([0.0], method="wavelet")
""")
    (tmp_path / "pyrightconfig.json").write_text(
        f'{{"extraPaths": ["{(Path(__file__).parents[1] / "python").as_posix()}"]}}'
    )
    line = [sys.executable, "-m", "pyright", "--pythonpath", sys.executable, "--outputjson"]
    found = json.loads(subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stdout)["generalDiagnostics"]
    assert ["wavelet" in own["message"] for own in found] == [True]


def test_features_have_the_role_after_all_numbers(x):
    result = emd(x + 3 * TONE, method="auto", imfs=14)
    table = result.features(window=500)
    assert list(table.keys())[-1] == "role" and list(table.role) == [imf.role for imf in result.stats] * 2
    assert "ridge" in table.role and "role" not in emd(x).features() and "role" not in result.features(only="rms")
    epochs = [x + 3 * TONE]
    assert EmdFeatures(14, method="auto").fit_transform(epochs).shape == (1, 14 * 9)
    ridges = EmdFeatures(14, method="auto", features=["role"]).fit_transform(epochs)
    assert ridges.tolist() == [[imf.role == "ridge" for imf in result.stats]]


def test_settings_of_the_transformer_count_as_its_own(x):
    epochs = x[:960].reshape(4, 2, -1)
    for settings in ({"method": "memd", "directions": 4}, {"method": "EEMD", "trials": 2}, {"imfs": 2, "rate": 5}):
        made = EmdFeatures(settings=settings).fit(epochs)
        np.testing.assert_array_equal(made.transform(epochs)[3], made.transform(epochs[3:])[0])
        assert made.transform(epochs).shape[1] == len(made.get_feature_names_out())
    with pytest.raises(ValueError, match="same columns"):
        EmdFeatures(imfs=None).fit(epochs)


def test_auto_is_not_advised_for_rows_that_may_be_its_own():
    t = np.arange(1000)
    saved = Decomposition([TONE * (t < 500), TONE * (t >= 500), 0 * t])
    with pytest.warns(EmdWarning, match="slow modulation$"):
        saved.holospectrum()
    assert "split between" in repr(saved) and "auto" not in repr(saved)
    noise = np.random.default_rng(0).standard_normal((8, 1000))
    assert any('method="auto"' in repr(own) for own in emd(TONE + 0.5 * noise))
    causal = [repr(own) for own in emd(TONE + 0.5 * noise, causal=True, imfs=4)]
    assert any("split between" in own for own in causal) and not any("auto" in own for own in causal)
