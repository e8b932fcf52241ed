"""The command and Python report the same, whatever the method, the times and the gaps."""

import io
import json
import warnings
from typing import get_args

import numpy as np
import pandas as pd
import pytest

from emd_blend import EmdWarning, emd, read, walk_forward
from emd_blend._settings import Method

SAMPLES = 240
QUICK = {"eemd": {"trials": 4}, "ceemdan": {"trials": 4}, "iceemdan": {"trials": 4}, "memd": {"directions": 4}}
CLOCKS = {
    "samples": None,
    "rate": None,
    "days": pd.date_range("2020-01-01", periods=SAMPLES, name="date"),
    "months": pd.date_range("1990-01-01", periods=SAMPLES, freq="MS", name="date"),
    "uneven": pd.Index(np.cumsum(np.random.default_rng(0).integers(4, 13, SAMPLES)) / 8, name="time (s)"),
}
pytestmark = pytest.mark.filterwarnings("ignore::emd_blend.EmdWarning")


def table(rng, clock, gaps):
    t = np.arange(SAMPLES)[:, None]
    values = np.sin(t * rng.uniform(0.5, 0.9, 2)) + np.sin(0.12 * t) + 0.2 * rng.standard_normal((SAMPLES, 2))
    if gaps == "ends":
        values[:3, 0] = values[-2:, 1] = np.nan
    if gaps == "inside":
        values[rng.integers(5, 200), 0] = values[100:104, 1] = np.nan
    return pd.DataFrame(values, CLOCKS[clock], ["a", "b"])


def flags(settings):
    for name, value in settings.items():
        yield f"--{name.replace('_', '-')}={','.join(map(str, value)) if isinstance(value, list) else value}"


def assert_same_report(report, result):
    assert report["settings"] == result.settings
    for told, own in zip(report["channels"], result, strict=True):
        assert (told["name"], told["samples"]) == (own.name, np.isfinite(own.residue).sum())
        assert len(told["warnings"]) == len(own.warnings)
        assert told["mode_mixing"] == (own.mode_mixing and [imf + 1 for imf in own.mode_mixing])
        for name in ("orthogonality_index", "residue_energy_share"):
            assert told[name] == pytest.approx(getattr(own, name), rel=1e-9)
        for imf, stats in zip(told["imfs"], own.stats, strict=True):
            for name, value in vars(stats).items():
                assert imf.get(name) == (pytest.approx(value, rel=1e-9, abs=0) if isinstance(value, float) else value)
        for name in ("mask", "centre"):
            frequencies = [imf[key] for imf in told["imfs"] if (key := f"{name}_frequency") in imf]
            assert frequencies == pytest.approx(getattr(own, f"{name}_frequencies"), rel=1e-9, abs=0)


@pytest.mark.parametrize("gaps", ["none", "ends", "inside"])
@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("method", get_args(Method))
def test_both_report_the_same(run_command, tmp_path, method, clock, gaps):
    rng = np.random.default_rng(list(f"{method} {clock} {gaps}".encode()))
    frame, path = table(rng, clock, gaps), tmp_path / "in.csv"
    frame.to_csv(path, index=CLOCKS[clock] is not None)
    spelt = rng.choice([method, method.upper(), method.title()]).item()
    settings = {"method": spelt, **QUICK.get(method, {}), **[{}, {"imfs": 14}, {"max_imfs": 2}][rng.integers(3)]}
    missing = rng.choice(["skip", "skip", "interpolate"]).item()
    if method == "vmd":
        settings, missing = {"method": spelt, "imfs": 3}, "interpolate" if gaps == "inside" else missing
    if method == "mask" and clock == "rate":
        settings["mask_frequencies"] = [12.5]
    rate = {"rate": 100} if clock == "rate" else {}
    even = clock in ("days", "months") or method == "vmd" and clock == "uneven"
    timing = rate if CLOCKS[clock] is None else {"times": frame.index, "even": even}
    reading = [*flags(rate), f"--missing={missing}", *["--even"] * (even and clock == "uneven")]

    line = [path, *reading, *flags(settings)]
    report = json.loads(run_command("decompose", *line, "-o", tmp_path / "out.npy", "--report", "-").stdout)
    recording = read(path, **rate, missing=missing, even="--even" in reading)
    per = {} if clock == "samples" else {"per": "minute"}
    features = pd.read_csv(io.StringIO(run_command("features", *line, *flags(per)).stdout))
    for result in (emd(frame, **timing, missing=missing, **settings), emd(recording, **settings)):
        np.testing.assert_array_equal(result.rows, np.load(tmp_path / "out.npy"))
        assert_same_report(report, result)
        ours = result.features(**per).to_frame().assign(imf=lambda table: table.imf + 1)
        pd.testing.assert_frame_equal(ours.fillna(np.nan), features, check_dtype=False, rtol=1e-4, atol=0)


def test_frequencies_are_in_the_callers_unit_across_a_gap(x):
    x = x + 3 * np.sin(0.3 * np.arange(1000))
    x[400] = np.nan
    counted, rated = (emd(x, method="auto", missing="skip", rate=rate) for rate in (None, 100))
    np.testing.assert_allclose(rated.mask_frequencies, 100 * np.array(counted.mask_frequencies), rtol=1e-14)
    assert emd(x, method="Mask", missing="skip", rate=100, mask_frequencies=[20]).mask_frequencies[0] == 20


def test_padding_has_statistics_and_no_role(x):
    result = emd(x, method="auto", imfs=14)
    assert len(result.stats) == len(result.stats.to_frame()) == 14
    assert [imf.role is None for imf in result.stats] == [not imf.any() for imf in result.imfs]
    assert result.stats[-1].stop_reason == "padding" and "padding" in repr(result)


def test_analyses_count_per_the_same_unit(run_command, tmp_path):
    frame, path = table(np.random.default_rng(1), "days", "none")[["a"]], tmp_path / "in.csv"
    frame.to_csv(path)

    def written(name, *more):
        return pd.read_csv(io.StringIO(run_command(name, path, "--imfs=3", "--per=year", *more).stdout))

    hilbert, cycles, verdicts = written("hilbert"), written("cycles", "--imf=1"), written("significance", "--runs=19")
    # Frequencies of a series with an index count samples, and those of a recording count seconds.
    for result in (emd(frame.a, imfs=3), emd(read(path)["a"], imfs=3)):
        np.testing.assert_allclose(result.instantaneous(per="year").frequency[0], hilbert["a.imf1.frequency"], 1e-9)
        np.testing.assert_allclose(result.cycles(0, per="year").duration, cycles.duration, 1e-9)
        tested = result.significance(runs=19, per="year")
        np.testing.assert_allclose([imf.period for imf in tested], verdicts.filter(like="period").squeeze(), 1e-9)
        assert tested.to_frame().duration[0].round("s") == result.significance(runs=19).to_frame().duration[0].round(
            "s"
        )
        grid = result.spectrum(per="year", min_frequency=2, max_frequency=100)
        np.testing.assert_allclose(grid.frequency_edges[[0, -1]], [2, 100])
        assert "2 to 100 cycles/year" in repr(grid)
        np.testing.assert_allclose(result.holospectrum(per="year", max_carrier=90).carrier_edges[-1], 90)
        fast = [imf.mean_period < 20 for imf in emd(frame.a, imfs=3).stats]
        np.testing.assert_allclose(result.group_by("mean_period", 20, per="day")["fast"], result.sum_of(fast))
    with pytest.raises(ValueError, match="needs a unit of time"):
        emd(frame.a.to_numpy()).features(per="day")


def test_months_are_even_for_vmd_and_warn_where_they_differ_from_the_command(x):
    months, x = CLOCKS["months"], x[:SAMPLES]
    with pytest.warns(EmdWarning, match="even=True"):
        exact = emd(x, times=months)
    with pytest.warns(EmdWarning, match="even=True"):
        walk_forward(x, 200, imfs=2, times=months)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*even=True")
        np.testing.assert_array_equal(emd(x, times=months, uneven=True).rows, exact.rows)
        np.testing.assert_array_equal(
            emd(x, times=months, method="vmd", imfs=2).rows, emd(x, method="vmd", imfs=2).rows
        )
        assert walk_forward(x, 200, imfs=2, times=months, method="vmd").shape == (41, 3, 1)
        emd(x, times=np.arange(SAMPLES) / 100)
    assert exact.rate is None and not np.allclose(exact.imfs[0], emd(x).imfs[0])


def test_a_causal_run_warns_where_it_differs_from_the_command(run_command, tmp_path, x):
    steps = np.resize([1, 1.004, 1.5, 0.7, 0.9], 300)
    series = pd.Series(x[:300], pd.Index(np.r_[0, np.cumsum(steps[:-1])], name="time"), name="a")
    series.to_csv(tmp_path / "in.csv")
    with pytest.warns(EmdWarning, match="--causal"):
        exact = emd(series, times=series.index, causal=True, imfs=2)
    run_command("decompose", tmp_path / "in.csv", "--causal", "--uneven", "--imfs=2", "-o", tmp_path / "out.npy")
    np.testing.assert_array_equal(exact.rows, np.load(tmp_path / "out.npy"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        emd(series, times=series.index, causal=True, imfs=2, uneven=True)
        emd(x[:300], times=pd.bdate_range("2020", periods=300), causal=True, imfs=2)
