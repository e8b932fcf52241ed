"""The objects of polars, MNE, netCDF4 and cftime, and inputs that hold more than one signal."""

import pickle
import warnings

import cftime
import mne
import netCDF4
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

from emd_blend import Decomposition, EmdWarning, emd, read, read_saved, sift_step, walk_forward
from emd_blend.sklearn import EmdFeatures

pytestmark = pytest.mark.filterwarnings("error::emd_blend.EmdWarning")
DAYS = pd.date_range("2020-01-01", periods=500, name="date")


def test_masks_are_kept(x, tmp_path):
    filled = np.where(np.arange(1000) % 400 == 7, -999, x).reshape(2, -1)
    masked = np.ma.masked_equal(filled, -999)
    expected = emd(masked.filled(np.nan), missing="skip").rows
    with netCDF4.Dataset(tmp_path / "in.nc", "w") as file:
        file.createDimension("site", 2), file.createDimension("time", 500)
        variable = file.createVariable("level", "f8", ("site", "time"), fill_value=-999)
        variable[:] = filled
        for form in (variable, list(masked), tuple(masked), [masked[0].filled(np.nan).tolist(), masked[1]]):
            np.testing.assert_array_equal(emd(form, missing="skip").rows, expected)
            with pytest.raises(ValueError, match="masked at index"):
                emd(form)
        np.testing.assert_array_equal(emd([variable, variable], missing="skip").rows[1], expected)
        np.testing.assert_array_equal(emd(variable, axis="time", missing="skip").rows, expected)
    for absent in (None, pd.NA, np.ma.masked):
        np.testing.assert_array_equal(emd([absent, *x], missing="skip").rows[:, 1:], emd(x).rows)
    with pytest.raises(ValueError, match="masked"):
        EmdFeatures().fit(list(masked))


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_polars_is_taken_as_pandas_is(x, zone):
    theirs = pd.DataFrame({"a": x[:500], "b": np.arange(500) % 7}, DAYS.tz_localize(zone))
    dates = pl.Series("date", DAYS.values)
    dates = dates.cast(pl.Date) if zone is None else dates.dt.replace_time_zone(zone)
    frame = pl.DataFrame({"a": x[:500], "date": dates, "b": np.arange(500) % 7})
    for ours, pandas in (({}, {}), ({"times": frame["date"]}, {"times": theirs.index})):
        result, expected = pickle.loads(pickle.dumps(emd(frame, **ours))), emd(theirs, **pandas)
        assert repr(result) == repr(expected) and result.names == ["a", "b"]
        pd.testing.assert_frame_equal(result.to_frame(), expected.to_frame(), check_index_type=False, check_freq=False)
    assert emd(frame["a"]).name == "a" and len(sift_step(frame.drop("b")).signal) == 500
    with pytest.warns(EmdWarning, match="does not rise"):
        assert walk_forward(frame.reverse(), 490, imfs=2).shape == (2, 11, 3, 1)
    with pytest.raises(TypeError, match=r"such as x\['date'\]"):
        emd(frame, times="date")
    holed = frame.with_columns(pl.when(pl.col("b") > 0).then(pl.col("b")))
    assert np.isnan(emd(holed, missing="skip")["b"].residue[::7]).all()
    for bad in (frame.with_columns(name=pl.lit("n")), frame.with_columns(due=dates), frame.lazy(), dates):
        with pytest.raises(TypeError, match="real numbers|collect"):
            emd(bad)


def test_mne_brings_its_rate_names_and_units():
    data = 1e-5 * (np.sin(2 * np.pi * 10 * np.arange(250) / 125 + 0.3) * np.arange(1, 7).reshape(3, 2, 1))
    info = mne.create_info(["Fz", "Cz"], 125, "eeg")
    raw = emd(mne.io.RawArray(data[0], info, verbose=False), imfs=2)
    np.testing.assert_array_equal(raw.rows, emd(data[0], imfs=2).rows)
    assert (raw.names, raw["Cz"].rate, raw["Cz"].unit) == (["Fz", "Cz"], 125, "V") and "100 ms" in repr(raw)
    epochs = mne.EpochsArray(data, info, tmin=-0.2, verbose=False)
    result = pickle.loads(pickle.dumps(emd(epochs, imfs=2)))
    np.testing.assert_array_equal(result.rows, emd(data, imfs=2).rows)
    np.testing.assert_allclose(result[2, 1].times, epochs.times, atol=1e-12)
    assert result.names == ["Fz", "Cz"] and result[2, "Cz"] is result[2, 1] and result[2, 1].name == "Cz"
    np.testing.assert_array_equal(result["Cz"].rows, result.rows[:, 1])
    assert result.to_frame().columns[-1] == "2.Cz.residue" and result.features().channel[-1] == (2, "Cz")
    assert result.to_xarray().sel(channel="Cz").shape == (3, 3, 250) and result.spectrum()[0, "Fz"].values.any()
    assert emd(epochs.average()).names == ["Fz", "Cz"] and emd(epochs, rate=1)[0, 0].rate == 1
    emd(epochs, method="memd", directions=4, channel_axis="channel", imfs=1)


@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap", "standard"])
def test_dates_of_any_calendar_are_times(calendar):
    dates = cftime.num2date(np.arange(800), "days since 0850-01-01", calendar)
    array = xr.DataArray(np.sin(2 * np.pi * np.arange(800) / 30 + 0.3), {"time": dates})
    for result in (emd(array.values, times=dates), emd(array, times=array.time), emd(array)):
        assert " 30 d " in repr(result)
        assert result.features(per="day").mean_period[0] == pytest.approx(30, rel=1e-4)
        assert result.plot(time_range=(dates[100], dates[200])).axes[0].has_data()
    np.testing.assert_array_equal(np.diff(emd(array, times=dates).times), 86400)
    xr.testing.assert_allclose(emd(array).to_xarray().sum("imf"), array)


def test_saved_channels_stay_apart(run_command, tmp_path, x):
    warnings.filterwarnings("ignore", ".*missing sample")
    frame = pd.DataFrame(x.reshape(-1, 2), DAYS, ["a", "b"])
    frame.iloc[40, 1] = np.nan
    frame.to_csv(tmp_path / "in.csv")
    expected = emd(read(tmp_path / "in.csv"))
    for name in ("imfs.csv", "imfs.npy"):
        run_command("decompose", tmp_path / "in.csv", "-o", tmp_path / name)
        np.testing.assert_array_equal(read_saved(tmp_path / name).rows, expected.rows)
    [saved] = read_saved(tmp_path / "imfs.csv", column="b")
    assert saved.name == "b" and saved.stats[0].mean_period == expected["b"].stats[0].mean_period
    for rows in (read(tmp_path / "imfs.csv"), expected.to_frame().T):
        with pytest.raises(ValueError, match="2 channels, 'a', 'b'.*read_saved"):
            Decomposition(rows, missing="skip")


def test_stacked_series_and_tables_of_variables_warn(x):
    for levels in ([["A", "B"], DAYS], [DAYS, ["A", "B"]], [[10107, 14593], DAYS]):
        with pytest.warns(EmdWarning, match="MultiIndex.*unstack"):
            emd(pd.Series(x, pd.MultiIndex.from_product(levels)))
    emd(pd.Series(x[:500], pd.MultiIndex.from_product([["A"], DAYS])))
    emd(pd.Series(x[:480], pd.MultiIndex.from_product([range(1980, 2020), range(1, 13)])))
    with pytest.warns(EmdWarning, match="10 samples are too few"):
        EmdFeatures().fit(x.reshape(100, 10))
    EmdFeatures().fit(x.reshape(10, 100))
