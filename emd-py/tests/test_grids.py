import pickle

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from emd_blend import Channels, emd

pytestmark = pytest.mark.filterwarnings("error::emd_blend.EmdWarning")


@pytest.fixture
def sea():
    t, rng = np.arange(240), np.random.default_rng(0)
    values = np.sin(t * np.pi / 6)[:, None, None] + 0.01 * t[:, None, None] + 0.3 * rng.standard_normal((240, 3, 4))
    values[:, 0, :2] = np.nan
    coords = {"time": pd.date_range("2000", periods=240), "lat": [10, 20, 30], "lon": [1, 2, 3, 4]}
    return xr.DataArray(values, coords, name="sst").assign_coords(area=(("lat", "lon"), rng.random((3, 4))))


def labelled(result):
    features = result.features(only=["rms", "mean_period"], window=120, signal=True).to_xarray()
    return [result.to_xarray(), result.stats.to_xarray(), features]


def test_a_grid_keeps_its_coordinates_and_land_is_nan(sea):
    result = emd(sea, axis="time")
    trend = result.trend(runs=20).to_xarray()
    rows, stats, features = labelled(result)
    for found in (rows, stats.mean_period, features.rms, trend.slope):
        assert found.area.equals(sea.area)
        assert found.sel(lat=10, lon=1).isnull().all() and found.sel(lat=20, lon=1).notnull().any()
    assert trend.time.equals(sea.time) and features.imf[0] == "signal" and features.start[1] == sea.time[120]
    alone = emd(sea.sel(lat=30, lon=2))
    np.testing.assert_array_equal(
        stats.energy_share.sel(lat=30, lon=2).dropna("imf"), alone.stats.to_frame().energy_share
    )
    np.testing.assert_array_equal(trend.high.sel(lat=30, lon=2), alone.trend(runs=20).high)
    for found in (result.band(0.05, 0.5), result.denoised(), result.instantaneous().amplitude, result.sum_of([0])):
        assert np.isnan(found[0, 0]).all() and np.isfinite(found[1, 1]).any()
    assert np.isnan(pickle.loads(pickle.dumps(result))[0, 0].residue).all() and "(3, 4)" in repr(result)


def test_only_a_whole_cell_may_be_missing_unasked(sea):
    with pytest.raises(ValueError, match="index 0, 0: the sample at index 0 is NaN"):
        emd(sea, axis="time", missing="refuse")
    with pytest.warns(match="every sample is missing in 2 channels"):
        emd(sea.values, axis=0, missing="skip")
    sea[5, 2, 3] = np.nan
    with pytest.raises(ValueError, match="index 2, 3: the sample at index 5 is NaN"):
        emd(sea.chunk(lat=1, lon=2), axis="time", imfs=2).rows.compute()
    with pytest.raises(ValueError):
        emd(sea * np.nan, axis="time")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method": "auto"},
        {"method": "auto", "joint": True},
        {"method": "eemd", "trials": 2, "imfs": 3},
        {"method": "memd", "directions": 4, "channel_axis": "lon", "imfs": 2},
    ],
)
def test_no_bit_depends_on_the_chunks(sea, settings):
    expected = labelled(emd(sea, axis="time", **settings))
    for chunks in ({"lat": 1, "lon": 2}, {"time": 50, "lon": 3}):
        for found, own in zip(labelled(emd(sea.chunk(chunks), axis="time", **settings)), expected, strict=True):
            assert dask.is_dask_collection(found)
            xr.testing.assert_identical(found.compute(), own)


def test_nothing_is_computed_until_it_is_asked_for(sea):
    def refuse(*_, **__):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        result = emd(sea.chunk(lat=1).drop_vars("area"), axis="time", method="auto", imfs=4)
        arrays = [result.imfs, result.band(0.07, 0.1), result.trend(runs=20).low, result.sum_without([0, -1])]
        ridges = result.sum_of("ridge")
        assert len(labelled(result)) == 3 and "Lazy" in repr(result)
    eager = emd(sea, axis="time", method="auto", imfs=4)
    expected = [eager.imfs, eager.band(0.07, 0.1), eager.trend(runs=20).low, eager.sum_without([0, -1])]
    for found, own in zip([*arrays, ridges], [*expected, eager.sum_of("ridge")], strict=True):
        np.testing.assert_array_equal(found, own)
    # What a result in memory offers still works.
    np.testing.assert_array_equal(result[2, 1].rows, eager[2, 1].rows)
    assert result.stats[5] == eager.stats[5] and len(result.features()) == len(eager.features())
    assert type(pickle.loads(pickle.dumps(result))) is Channels and result[1, :].shape == (4,)


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_takes_an_array_that_is_larger_than_its_memory():
    import dask.array as da
    from distributed import Client, LocalCluster

    limit, t = 400e6, np.arange(5000.0)
    levels = da.arange(160 * 160, chunks=1600).reshape(160, 160, 1).rechunk((5, 20, 1))
    grid = xr.DataArray(levels + np.sin(t / 50), dims=("y", "x", "time"))
    assert grid.nbytes > 2 * limit
    with LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=limit, dashboard_address=None) as cluster:
        with Client(cluster):
            found = emd(grid, imfs=1, stop="fixed:1").to_xarray().sel(imf="residue").mean("time").compute()
    np.testing.assert_allclose(found, levels[..., 0], atol=0.01)
