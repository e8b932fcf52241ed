"""One plan for epochs, IMFs by what they hold, trends, and frames of windows."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from emd_blend import emd, walk_forward
from emd_blend.sklearn import EmdFeatures

T = np.arange(800)


@pytest.fixture
def epochs():
    rng = np.random.default_rng(1)
    phases, has_fast = rng.uniform(0, 7, (12, 2, 1)), rng.random((12, 2, 1)) < 0.5
    return np.sin(T / 6 + phases) + has_fast * np.sin(T / 1.5 + phases) + 0.2 * rng.standard_normal((12, 2, 800))


@pytest.mark.parametrize("method", ["auto", "vmd"])
def test_epochs_share_a_steady_plan_that_their_settings_repeat(epochs, method):
    result = emd(epochs, method=method, joint=True)
    holders = {max(range(len(own.imfs)), key=lambda k: abs(np.fft.rfft(own.imfs[k])[21])) for own in result}
    assert len(holders) == 1
    np.testing.assert_array_equal(emd(epochs[3, 1], **result.settings).rows, result[3, 1].rows)


def test_a_fitted_plan_makes_each_row_independent_of_its_batch(epochs):
    model = EmdFeatures(5, features=["mean_period"], method="auto", joint=True, rate=2).fit(epochs[:8])
    rows = pickle.loads(pickle.dumps(model)).transform(epochs)
    np.testing.assert_array_equal(rows[9:10], model.transform(epochs[9:10]))
    assert (np.abs(rows - 6 * np.pi) < 0.5).all(axis=0).sum() == 2


def test_bands_and_roles_choose_imfs(epochs):
    result = emd(epochs[0], method="auto", rate=100)
    alpha = result.band(2, 3.5)
    assert np.std(alpha - np.fft.irfft(np.fft.rfft(epochs[0]) * (abs(np.arange(401) - 21) < 8))) < 0.12
    np.testing.assert_array_equal(result[0].band(120, 210, per="minute"), alpha[0])
    np.testing.assert_allclose(result.sum_of("ridge") + result.residue, result.sum_without("background"))
    assert np.median(result[0].cycles(band=(2, 3.5)).duration) == pytest.approx(0.12 * np.pi, rel=0.02)
    with pytest.warns(match="no IMF"):
        assert not result[0].band(60, 70).any()
    with pytest.raises(ValueError, match='no roles.*method="auto"'):
        emd(epochs[0, 0]).sum_of("ridge")


def test_a_trend_is_the_commands(tmp_path, run_command, x):
    series = pd.Series(x + 0.01 * np.arange(1000), pd.date_range("2000", periods=1000, name="date"), name="t")
    series.to_csv(tmp_path / "t.csv")
    told = run_command("trend", tmp_path / "t.csv", "--runs=20", "--per=year", "--slower-than=1").stdout
    trend = emd(series).trend(runs=20, per="year", slower_than=1)
    pd.testing.assert_frame_equal(
        trend.to_frame().reset_index(drop=True), pd.read_csv(io.StringIO(told)).drop(columns="date"), rtol=1e-6
    )
    assert trend.slope.mean() == pytest.approx(3.65, rel=0.1) and trend.slower_than == pytest.approx(1)
    assert [axes.get_ylabel() for axes in trend.plot().axes] == ["Trend", "Slope"] and "95%" in repr(trend)


def test_a_frame_of_windows_has_the_commands_columns(tmp_path, run_command, x):
    frame = pd.DataFrame(x[:240].reshape(-1, 2), pd.date_range("2020", periods=120, name="date"), ["a", "b"])
    frame.to_csv(tmp_path / "f.csv")
    flags = ["--window=80", "--imfs=2", "--lags=2", "--hop=3", "--again=1,residue", "--again-method=emd"]
    told = pd.read_csv(io.StringIO(run_command("decompose", tmp_path / "f.csv", *flags).stdout), index_col=0).dropna()
    found = walk_forward(frame, 80, 2, 2, hop=3, again=[0, -1], again_method="emd", as_frame=True)
    assert list(found.columns) == list(told.columns) and list(found.index) == list(pd.to_datetime(told.index))
    np.testing.assert_allclose(found, told, atol=1e-9)


def test_answers_that_would_overstate_say_so(x):
    t = np.arange(4000)
    assert emd(x).holospectrum().peak is None
    beat = emd((1 + 0.5 * np.sin(t * 0.0321)) * np.sin(t), rate=1000).holospectrum()
    assert pickle.loads(pickle.dumps(beat)).peak[1] == pytest.approx(32.1 / 2 / np.pi, rel=0.005)
    with pytest.warns(match='share an oscillation.*method="auto"'):
        emd(np.sin(t[:1000] / 3) + np.sin(t[:1000] / 11) + 0.3 * x).significance(runs=19)
    saw = emd(sum(np.sin(k * t / 12) / k for k in range(1, 6)), method="auto")
    with pytest.warns(match="harmonics=True"):
        assert np.median(saw.cycles().rise_share) > 0.4
    assert np.median(saw.cycles(harmonics=True).rise_share) == pytest.approx(1 / 6, abs=0.03)


def test_features_are_drawn_over_windows_or_channels(epochs):
    figure = emd(epochs[:, 0], imfs=2).features(only=["rms", "kurtosis"], signal=True).plot()
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), np.sqrt(np.mean(epochs[:, 0] ** 2, axis=-1)))
    assert emd(epochs[0, 0]).features(window=100, only="rms").plot().axes[0].get_xlabel() == "Window"


def test_auto_leads_to_fine_which_is_not_called_mixed(x):
    t = np.arange(1000)
    tones = np.sin(t / 3) + 0.6 * np.sin(t / 3.3) + 0.1 * x
    assert 'method="fine" parts them' in repr(emd(tones, method="auto"))
    parted = emd(tones, method="fine")
    assert "note" not in repr(parted) and [imf.role for imf in parted.stats].count("ridge") == 2
