"""What Python's figures hold."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot

from emd_blend import emd, sift_step

DAYS = pd.date_range("2015-08-01", periods=700)
LOAD = pd.Series(np.sin(2 * np.pi * np.arange(700) / 7 + 0.3) + np.sin(np.arange(700) / 9), DAYS, name="$a_$ (kW)")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def texts(figure):
    figure.canvas.draw()
    return " | ".join(text.get_text() for text in figure.findobj(pyplot.Text) if text.get_visible()).replace("\\", "")


def drawable(x, **options):
    result = emd(x, imfs=2, **options)
    return result, result.instantaneous(), result.spectrum(), sift_step(x, **options), result.significance(runs=19)


@pytest.mark.parametrize("options", [{}, {"times": DAYS}])
def test_every_figure_has_real_dates_and_the_name(options):
    *timed, verdicts = (shown.plot() for shown in drawable(LOAD, **options))
    for figure in timed:
        assert "$a_$ (kW)" in texts(figure) and "2016" in texts(figure)
        assert [dates.num2date(end).year for end in figure.axes[0].get_xlim()] == [2015, 2017]
    assert "mean period 7" in texts(timed[0]) and "Period (days)" in texts(timed[2])
    assert np.nanmedian(timed[1].axes[0].lines[1].get_ydata()) == pytest.approx(1 / 7, rel=0.01)
    assert "Mean period (days)" in texts(verdicts)
    assert verdicts.axes[0].lines[0].get_xdata()[0] == pytest.approx(7, rel=0.01)


def test_plots_go_where_they_are_told():
    for shown in drawable(LOAD):
        figure, (left, right) = pyplot.subplots(1, 2)
        assert shown.plot(ax=right) is figure and right.has_data() and not left.has_data()
        page = pyplot.figure()
        top, bottom = page.subfigures(2)
        assert shown.plot(figure=bottom) is page and bottom.axes and not top.axes
        assert len(pyplot.get_fignums()) == 2
        pyplot.close("all")
    result, (_, rows) = emd(LOAD, imfs=2), pyplot.subplots(4)
    result.plot(rows, time_range=("2016", None))
    assert dates.num2date(rows[0].get_xlim()[0]).date().isoformat() == "2016-01-01"
    np.testing.assert_array_equal(rows[3].lines[0].get_ydata()[-500:], result.residue[-500:])
    with pytest.raises(ValueError, match="3 Axes"):
        result.plot(rows[:3])
    with pytest.raises(ValueError, match="nothing to show"):
        result.plot(time_range=("2030", "2031"))


def test_channels_stack_on_a_narrow_figure(x):
    result = emd(x.reshape(2, -1), imfs=1)
    for width, columns in ((3.4, 1), (8, 2)):
        figure = result.plot(figure=pyplot.figure(figsize=(width, 8)))
        assert len({axes.get_subplotspec().colspan.start for axes in figure.axes}) == columns


def test_gaps_break_lines_and_blank_the_spectrum():
    holed = LOAD.drop(DAYS[300:400])
    for result in (emd(holed, times=holed.index), emd(holed.reindex(DAYS), missing="skip")):
        times, values = result.plot().axes[1].lines[0].get_data()
        assert np.isnan(values).any() and all(DAYS[299] < time < DAYS[400] for time in times[np.isnan(values)])
        cells = result.spectrum(time_bins=70).plot().axes[0].collections[0].get_array().reshape(-1, 70)
        assert np.flatnonzero(cells.mask[0]).tolist() == list(range(30, 40))


def test_a_long_record_keeps_its_spikes_and_shows_envelopes_where_it_is_strong():
    t = np.arange(200_000)
    burst = np.sin(t / 3) * (1 + 5 * np.exp(-(((t - 30_000) / 300) ** 2)))
    low, high = sift_step(burst).plot().axes[0].get_xlim()
    assert 29_500 < low < 30_000 < high < 30_500
    burst[7777::20_000] = 99
    drawn = emd(burst, imfs=1).plot().axes[0].lines[0].get_ydata()
    assert len(drawn) < 10_000 and np.count_nonzero(drawn > 98) == 10


def test_brief_records_are_drawn_in_small_units(x):
    stamps = np.datetime64("2024-05-01") + np.arange(1000) * np.timedelta64(1, "ns")
    drawn = texts(emd(x, times=stamps, imfs=1).plot())
    grid = texts(emd(x, times=stamps).spectrum().plot())
    assert "100 MHz" in grid and "| 10 ns" in grid
    assert "400 ns" in drawn and "Time from 2024-05-01" in drawn


@pytest.mark.filterwarnings("ignore::emd_blend.EmdWarning", "error::RuntimeWarning")
def test_awkward_results_are_drawn(x):
    for values in (LOAD[:1], np.zeros(50), x[:200] * 1e200, [x[:99], 0 * x[:99]]):
        result = emd(values)
        for shown in (result, result.instantaneous(), result.spectrum(bins="linear"), result.significance(runs=19)):
            assert texts(shown.plot()).strip(" |")
        pyplot.close("all")
    assert "imaginary" in texts(emd(x[:200] + 1j * x[200:400], imfs=1).plot())


@pytest.mark.parametrize("dated", [False, True])
def test_a_zoom_shows_the_samples(dated):
    wave, seconds = np.sin(np.arange(200_000) / 3), np.arange(200_000)
    times = np.datetime64("2024-05-01") + seconds.astype("m8[s]") if dated else seconds
    result = emd(pd.Series(wave, times), imfs=1)
    for shown in (None, (times[10], times[50])):
        signal, imf, residue = result.plot(time_range=shown).axes
        residue.set_xlim(times[150_000], times[150_100])
        for axes, values in ((signal, result.rows.sum(0)), (imf, result.imfs[0])):
            places, drawn = axes.lines[0].get_data()
            first = np.searchsorted(times, places[0])
            assert 149_998 <= first <= 150_000 and 101 <= len(drawn) <= 105
            np.testing.assert_array_equal(drawn, values[first:][: len(drawn)])
        signal.set_xlim(times[0], times[-1])
        assert 4000 < len(imf.lines[0].get_ydata()) < 10_000


def test_labels_of_neighbouring_ridges_do_not_overlap():
    t = np.arange(8000)
    x = np.sin(0.1 * t) + np.sin(0.05 * t) + 0.3 * np.random.default_rng(0).standard_normal(8000)
    figure = emd(x, method="auto").significance(runs=19).plot()
    figure.canvas.draw()
    first, second = (text.get_window_extent() for text in figure.axes[0].texts if "ridge" in text.get_text())
    assert first.x1 > second.x0 and not first.overlaps(second)


def test_labels_are_those_of_the_command(run_command, tmp_path, x):
    frame = pd.DataFrame(
        {"load (kW)": x + 3 * np.sin(0.3 * np.arange(1000))}, pd.Index(np.arange(1000) / 50, name="t (s)")
    )
    frame.to_csv(tmp_path / "in.csv")
    result = emd(frame, method="auto")[0]
    ridge = 1 + [imf.role for imf in result.stats].index("ridge")
    kinds = {
        "imfs": (result, [f"IMF {ridge} (ridge)", "Time (s)"]),
        "frequency": (result.instantaneous(), [f"IMF {ridge} (ridge)"]),
        "spectrum": (result.spectrum(), ["Frequency, 2-cycle mean (Hz)", "Mean amplitude (kW)"]),
    }
    for kind, (shown, labels) in kinds.items():
        run_command("plot", kind, tmp_path / "in.csv", "--method=auto", "-o", tmp_path / "out.svg")
        theirs, ours = (tmp_path / "out.svg").read_text("utf-8"), texts(shown.plot()).replace("\n", " ")
        captions = [text for text in ours.split(" | ") if text.startswith(("mean period", "median"))]
        assert all(label in ours and label in theirs for label in labels + captions), kind
        assert ours.count("(ridge)") == theirs.count("(ridge)")
    run_command("significance", tmp_path / "in.csv", "--method=auto", "--runs=19", "--plot", tmp_path / "out.svg")
    for drawn in ((tmp_path / "out.svg").read_text("utf-8"), texts(result.significance(runs=19).plot())):
        assert f"{ridge} (ridge)" in drawn
    assert "cycle mean" not in texts(result.spectrum(smoothing=0).plot())
