import doctest
import os
import pickle
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import emd_blend
from emd_blend import Decomposition, emd, sift_step

# Between them, these use every setting.
SETTINGS = [
    {},
    {"order": 5, "extrema": "sample", "ends": "mirror", "stop": "s-number:2", "max_sifts": 7, "max_imfs": 3},
    {"ends": "extrapolate", "min_amplitude": 0.5, "knots": "sites"},
    {"envelope": "cubic", "imfs": 14, "threads": 1},
    {"method": "eemd", "trials": 5, "noise": 0.1, "seed": 9, "paired_noise": False},
    {"method": "auto"},
    {"method": "auto", "joint": True},
    {"method": "fine", "joint": True},
    {"method": "auto", "auto_masks": [0.3, 0.1, 0.01], "auto_ridges": [0.15]},
    {"method": "vmd"},
    {"method": "vmd", "vmd_starts": [0.3, 0.1], "joint": True},
    {"method": "vmd", "vmd_centres": [0.3, 0.1]},
    {"method": "ceemdan", "trials": 4},
    {"method": "iceemdan", "trials": 4},
    {"method": "mask", "mask_frequencies": [0.3, 0.1], "mask_amplitude": 2, "mask_phases": 3, "mask_iterations": 2},
    {"method": "memd", "directions": 6, "noise_channels": 1},
    {"method": "vmd", "imfs": 3, "vmd_alpha": 500, "vmd_tau": 0.01, "vmd_tolerance": 1e-3, "vmd_iterations": 900},
    {"causal": True, "imfs": 2, "max_delay": 300},
]


def flags(settings):
    for name, value in settings.items():
        flag = "--" + name.replace("_", "-")
        if name == "causal":
            yield flag
        else:
            yield f"{flag}={','.join(map(str, value)) if isinstance(value, list) else str(value).lower()}"


def test_the_cases_and_the_docstring_cover_all_settings():
    names = set(emd_blend.Settings.__annotations__)
    # The spread changes no row, and has a test of its own.
    assert names - {"spread"} == {name for settings in SETTINGS for name in settings}
    assert all(f"    {name} : " in emd.__doc__ for name in names)


@pytest.mark.filterwarnings("ignore:.*reached its cap", "error:.*no effect")
@pytest.mark.parametrize("settings", SETTINGS)
def test_gives_the_bits_of_the_command(command, x, settings):
    channels = x.reshape(2, -1)
    written = command(channels, *flags(settings))
    result = emd(channels, **settings)
    assert result.rows.tobytes() == written.tobytes()
    assert emd(channels, **pickle.loads(pickle.dumps(result)).settings).rows.tobytes() == written.tobytes()


def test_gives_the_bits_of_the_command_without_vector_instructions(command, x):
    written = command(x, env={**os.environ, "EMD_SIMD": "scalar"})
    assert emd(x).rows.tobytes() == written.tobytes()


def test_the_result_keeps_imfs_and_residue_apart(x):
    result = emd(x, rate=50, max_imfs=3)
    assert (result.imfs.shape, result.residue.shape, result.times[1]) == ((3, 1000), (1000,), 0.02)
    np.testing.assert_allclose(result.imfs.sum(0) + result.residue, x, atol=1e-14)
    first = result.stats[0]
    assert (first.sifts, first.stop_reason) == (10, "fixed-count")
    assert first.zero_crossings == np.count_nonzero(np.diff(np.sign(result.imfs[0])))
    assert first.mean_period == pytest.approx(2 * 20 / first.zero_crossings, rel=0.01)
    assert sum(imf.energy_share for imf in result.stats) + result.residue_energy_share == pytest.approx(1)
    assert result.settings["max_imfs"] == 3
    assert repr(result).startswith("Decomposition of 1000 samples into 3 IMFs")


def test_takes_any_real_input(x):
    whole = np.round(20 * x + 100)
    read_only = whole.copy()
    read_only.flags.writeable = False
    packed = np.zeros(len(x), dtype=[("flag", "u1"), ("value", "f8")])
    packed["value"] = whole
    forms = [whole.astype(dtype) for dtype in ("u1", ">i2", "i8", "f2", "f4", ">f8", np.longdouble, object)]
    forms += [whole.tolist(), [Fraction(value) for value in whole], pd.Series(whole), pd.Series(whole, dtype="Int64")]
    forms += [read_only, np.repeat(whole, 3)[::3], whole[::-1].copy()[::-1], packed["value"], np.ma.array(whole)]
    for form in forms:
        np.testing.assert_array_equal(emd(form).rows, emd(whole).rows)
    np.testing.assert_array_equal(emd(x > 0).rows, emd(1.0 * (x > 0)).rows)


def test_decomposes_along_any_axis(x):
    epochs = x.reshape(2, 100, 5).copy()
    epochs[0, :, 0] = 1
    result = emd(epochs, axis=1)
    alone = emd(epochs[1, :, 3])
    assert (len(result), result.shape, result.residue.shape) == (10, (2, 5), (2, 5, 100))
    np.testing.assert_array_equal(result[1, 3].rows, alone.rows)
    np.testing.assert_array_equal(result.imfs[1, 3, : len(alone.imfs)], alone.imfs)
    np.testing.assert_allclose(result.rows.sum(axis=-2), epochs.transpose(0, 2, 1), atol=1e-14)
    assert "with 0 to" in repr(result)


def test_a_data_frame_has_time_along_its_rows(x):
    seconds = np.cumsum(1 + np.arange(500) % 3)
    index = pd.to_datetime(seconds, unit="s", utc=True)
    frame = pd.DataFrame(x.reshape(500, 2), columns=["a", "b"], index=index)
    for times in (index, index.tz_localize(None), index.to_series(), pd.to_timedelta(seconds, unit="s")):
        np.testing.assert_array_equal(emd(frame, times=times)["b"].rows, emd(x[1::2], times=seconds).rows)


def test_neither_input_nor_output_is_copied():
    long = np.random.default_rng(1).standard_normal(200_000)
    tracemalloc.start()
    result = emd(long, imfs=2)
    imfs, residue = result.imfs, result.residue
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # NumPy reports the arrays that it allocates, and the core does not.
    assert peak < long.nbytes / 10
    assert np.shares_memory(imfs, result.rows) and np.shares_memory(residue, result.rows)


def test_results_pickle(x):
    for result in (emd(x, times=np.arange(1000) ** 1.1, method="mask"), emd(x.reshape(2, -1))):
        copy = pickle.loads(pickle.dumps(result))
        np.testing.assert_array_equal(copy.rows, result.rows)
        assert repr(copy) == repr(result)


def test_a_stored_pickle_opens():
    """Version 0.1.0 wrote it, for a DataFrame with the column "a"."""
    result = pickle.loads(Path(__file__).with_name("result-0.1.0.pickle").read_bytes())["a"]
    np.testing.assert_allclose(result.rows.sum(0), [0, 1, 0, 2, 0, 1, 0], atol=1e-15)
    assert (result.rate, result.stats[0].sifts, result.settings["stop"]) == (2, 1, "fixed:1")


def test_stored_results_of_every_kind_open_and_their_settings_give_their_modes():
    """Version 0.1.0 wrote them, of `signal`. Its ends were not those that are the default now."""
    old = pickle.loads(Path(__file__).with_name("results-0.1.0.pickle").read_bytes())
    x, even, dated = old.pop("signal"), old["even"], old["dated"]
    np.testing.assert_allclose(emd(x, **even.settings).rows, even.rows, atol=1e-12)
    np.testing.assert_allclose(emd(x, times=dated.times, **dated.settings).rows, dated.rows, atol=1e-9)
    np.testing.assert_allclose(emd(x.reshape(2, -1), **old["ensemble"].settings).rows, old["ensemble"].rows, atol=1e-12)
    assert [imf.extrema for imf in old["stats"]] == [imf.extrema for imf in even.stats]
    assert (old["stats"][0].role, even.spread, even.warnings, dated.times[0]) == (None, None, [], 1577836800)
    assert all(len(repr(result)) < 1000 for result in old.values())
    for name in ("even", "dated", "ensemble", "instantaneous", "spectrum"):
        assert old[name].plot().axes[0].has_data() and old[name].to_frame().size
    assert old["step"].plot().axes[0].has_data()


@pytest.mark.parametrize("release", ["c8d0b90", "0.2.0"])
def test_stored_results_of_the_second_release_open_whole(release):
    """That release and each later one wrote them, by `make_pickle.py`."""
    old, told = pickle.loads(Path(__file__).with_name(f"results-{release}.pickle").read_bytes())
    for name, (masks, centres, stats) in told.items():
        own = pickle.loads(pickle.dumps(old[name]))
        assert (own.mask_frequencies, own.centre_frequencies, len(own.stats)) == (masks, centres, len(own.imfs))
        for imf, stored in zip(own.stats, stats, strict=False):
            assert all(getattr(imf, key) == stored[key] for key in ("sifts", "stop_reason", "role", "centre_frequency"))
    x, mask, ensemble = old.pop("signal"), old["mask"], old["ensemble"]
    holed = np.where(np.isnan(mask.residue), np.nan, x)
    np.testing.assert_allclose(emd(holed, rate=10, missing="skip", **mask.settings).rows, mask.rows, atol=1e-12)
    np.testing.assert_allclose(emd(x, **old["vmd"].settings).rows, old["vmd"].rows, atol=1e-12)
    np.testing.assert_allclose(emd(x.reshape(2, -1), **ensemble.settings).spread, ensemble.spread, atol=1e-12)
    for result in old.values():
        assert repr(result) and (not hasattr(result, "to_frame") or result.to_frame().size)
        # The features of one channel without windows have nothing to be drawn over.
        assert not hasattr(result, "plot") or result is old["features"] or result.plot().axes[0].has_data()


def test_a_bare_array_takes_a_short_cut_to_the_same_result(x):
    for settings in ({}, {"rate": 3}, {"rate": 0.5, "method": "mask"}):
        bare, listed = emd(x, **settings), emd(x.tolist(), **settings)
        assert pickle.dumps(bare) == pickle.dumps(listed)
    with pytest.raises(ValueError, match='index 1 is NaN; missing="skip"'):
        emd(np.array([0, np.nan]))


def test_extrema_and_envelopes_stand_alone():
    maxima, minima = emd_blend.extrema([np.nan, 0, 3, 3, 1, 0, 1], rate=2, missing="skip")
    assert (maxima.tolist(), minima.tolist()) == ([[1.25, 3]], [[2.5, 0]])
    assert emd_blend.extrema([0, 4, 3], extrema="sample").maxima.tolist() == [[1, 4]]
    swell = 1 + np.arange(400) / 400
    np.testing.assert_allclose(
        emd_blend.envelopes(swell * np.sin(0.3 * np.arange(400))).upper[50:-50], swell[50:-50], atol=1e-3
    )


def test_saved_rows_are_taken_up(x):
    result = emd(x, rate=4)
    saved = Decomposition(result.rows.tolist(), rate=4)
    assert (saved.stats[1].mean_period, saved.stats[1].stop_reason) == (result.stats[1].mean_period, "unknown")
    np.testing.assert_allclose(saved.sum_without([0, -1]), result.imfs[1:].sum(0), atol=1e-14)
    np.testing.assert_array_equal(saved.sum_of([-1]), result.residue)


def test_a_sift_subtracts_the_mean_of_its_envelopes(x):
    step = sift_step(x, 1, 9, rate=10)
    np.testing.assert_array_equal(step.signal - (step.upper + step.lower) / 2, emd(x).imfs[1])
    assert step.maxima.shape[1] == 2 and 95 < step.maxima[-1, 0] < 100


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"x": [1, 2, np.nan]}, ValueError, "sample at index 2 is NaN"),
        ({"x": [[1, 2], [np.inf, 0]]}, ValueError, "channel at index 1: the sample at index 0 is inf"),
        ({"x": []}, ValueError, "too few samples"),
        ({"x": np.zeros((0, 5))}, ValueError, "no signal"),
        ({"x": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, ValueError, "masked at index 1"),
        ({"x": [1j, 2], "method": "eemd"}, ValueError, "complex x"),
        ({"x": ["1", "2"]}, TypeError, "real numbers"),
        ({"x": [1, None]}, TypeError, "None"),
        ({"x": 3}, TypeError, "sequence"),
        ({"times": [0, 2, 1]}, ValueError, "time at index 2"),
        ({"times": [0, 1, 2], "rate": 1}, ValueError, "not both"),
        ({"rate": 0}, ValueError, "invalid rate"),
        ({"axis": 1}, ValueError, "axis 1"),
        ({"axis": "time"}, TypeError, "no named dimensions"),
        ({"channel_axis": 0}, ValueError, "that of time"),
        ({"missing": "drop"}, ValueError, "not one of refuse, skip"),
        ({"x": [np.nan] * 3, "missing": "interpolate"}, ValueError, "every sample of x is missing"),
        ({"x": [np.nan, 1, np.inf], "missing": "skip"}, ValueError, "index 2 is inf"),
        ({"x": [np.nan, 1, 2], "times": [0, 1], "missing": "skip"}, ValueError, "3 times"),
        ({"order": 7}, ValueError, "diverges"),
        ({"trials": -1}, ValueError, "invalid trials: -1"),
        ({"trials": 1.5}, TypeError, "invalid trials"),
        ({"method": "wavelet"}, ValueError, "not one of emd, eemd"),
        ({"imfs": 1, "max_imfs": 1}, ValueError, "not both"),
        ({"max_imf": 1}, TypeError, "unexpected keyword argument 'max_imf'"),
    ],
)
def test_errors_name_the_cause(arguments, error, message):
    # An array of floats takes a shorter path than a list.
    for x in ([0, 1, 0], np.array([0.0, 1.0, 0.0])):
        with pytest.raises(error, match=message):
            emd(**{"x": x, **arguments})


def test_the_examples_in_docstrings_and_the_manual_run(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    runner = doctest.DocTestRunner()
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text().replace("```", "")
    for text in (emd_blend.__doc__, emd_blend.Stream.__doc__, emd_blend.Spline.__doc__, manual):
        failed, attempted = runner.run(doctest.DocTestParser().get_doctest(text, dict(vars(emd_blend)), "", None, 0))
        assert attempted and not failed


@pytest.mark.parametrize("method", ["ceemdan", "iceemdan"])
def test_noise_that_one_call_leaves_behind_changes_no_other(method, x, command):
    settings = {"method": method, "trials": 6}
    for other in ({"seed": 1}, {"order": 3}, {"max_imfs": 2}, {}):
        emd_blend.emd(np.sin(np.arange(len(x)) / 40), **settings | other)
        assert np.array_equal(emd_blend.emd(x, **settings).rows, command(x, "--method", method, "--trials", "6"))
