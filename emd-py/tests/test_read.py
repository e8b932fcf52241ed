"""`read`, and what `emd` makes of a recording."""

import io
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import emd_blend
from emd_blend import EmdWarning, ReadError, emd, read, sift_step

ROOT = Path(__file__).parents[2]
DATASETS = sorted(ROOT.glob("datasets/*.csv"))
EDF = next(ROOT.glob("tests/**/two_rates.edf"))
quietly = pytest.mark.filterwarnings("ignore::emd_blend.EmdWarning")


def by_command(path, tmp_path, *flags):
    arguments = ["decompose", "--quiet", path, "-o", tmp_path / "out.npy", *flags]
    subprocess.run(["cargo", "run", "--quiet", "--", *arguments], cwd=ROOT, check=True)
    return np.array(np.load(tmp_path / "out.npy"), ndmin=3)


@quietly
@pytest.mark.parametrize("path", [*DATASETS, EDF], ids=lambda path: path.name)
def test_a_recording_gives_the_bits_of_the_command(path, tmp_path):
    np.testing.assert_array_equal(emd(read(path)).rows, by_command(path, tmp_path))


@quietly
def test_uneven_dates_give_the_bits_of_the_command_in_a_causal_run_too(x, tmp_path):
    path, index = tmp_path / "prices.csv", pd.bdate_range("2020-01-01", periods=300, name="date")
    pd.Series(x[:300], index, name="close").mask(np.arange(300) == 9).to_csv(path)
    recording = read(path, causal=True)
    assert recording.rate is None and recording.to_frame().index.equals(index)
    np.testing.assert_array_equal(emd(read(path)).rows, by_command(path, tmp_path))
    np.testing.assert_array_equal(
        emd(recording, causal=True, imfs=2).rows, by_command(path, tmp_path, "--causal", "--imfs=2")
    )
    for filled, missing in ((read(path, missing="interpolate"), None), (recording.values, "interpolate")):
        with pytest.raises(ValueError, match="later samples"):
            emd(filled, causal=True, imfs=2, missing=missing)


def test_a_frame_is_what_pandas_reads_and_warnings_are_passed_on():
    path = ROOT / "datasets/co2_weekly.csv"
    with pytest.warns(EmdWarning, match='59 missing samples.*missing="interpolate"'):
        recording = pickle.loads(pickle.dumps(read(path)))
    expected = pd.read_csv(path, index_col=0, parse_dates=True)
    pd.testing.assert_frame_equal(recording.to_frame(), expected, check_index_type=False)
    assert (recording.names, recording.values.shape, recording.rate) == (["co2_ppm"], (1, 2284), 1 / 604800)
    result = emd(recording["co2_ppm"])
    assert result.to_frame().index.equals(expected.index) and result.times[0] == expected.index[0].timestamp()
    assert " d " in repr(result) and sift_step(recording).maxima[0, 0] > result.times[0]
    with pytest.raises(ValueError, match="index 6 is NaN"):
        emd(recording, missing="refuse")
    np.testing.assert_array_equal(emd(recording).sum_of([0]), result.imfs[0])


def test_months_keep_their_dates():
    index = pd.date_range("1650-01-31", periods=50, freq="ME", name="month", unit="s")
    recording = read(io.StringIO(pd.Series(np.arange(50) % 3, index, name="é")[::-1].to_csv()))
    np.testing.assert_array_equal(recording.times, index)
    assert recording.rate == pytest.approx(49 / (index[-1] - index[0]).total_seconds()) and recording.names == ["é"]
    assert "reversed" in recording.notes[0] and "reversed" in repr(recording)


def test_units_and_times_reach_the_result():
    lines = "".join(f"{5 + k / 4};{np.sin(np.pi * k / 8 + 0.1):.9f};{k % 3}\n" for k in range(400))
    text = ("time;a;b\nms;mV;K\n" + lines.replace(".", ",")).encode()
    recording = read(io.BytesIO(text))
    assert (recording.units, recording.time_unit, recording.rate, recording.times[1]) == (["mV", "K"], "ms", 4, 5.25)
    result = emd(recording)["a"]
    assert (result.unit, result.times[0]) == ("mV", 5) and " 4 ms " in repr(result)
    assert read(io.BytesIO(text), column=["B", 2], max_rows=3, rate=10, fill_value=None).values[0].tolist() == [0, 1, 2]
    assert emd(recording, rate=1)["a"].stats[0].mean_period == pytest.approx(16, rel=1e-3)


def test_channels_of_different_rates_stay_apart():
    recording = read(EDF)
    assert len({channel.rate for channel in recording}) == 2
    frame = recording.to_frame()
    assert [frame[name].count() for name in recording.names] == [len(channel.values) for channel in recording]
    with pytest.raises(AttributeError, match=r"result\[0\].mode_mixing"):
        _ = emd(recording).mode_mixing
    assert emd(recording).spectrum().values.ndim == 3
    with pytest.warns(EmdWarning, match="differ in rate"):
        assert recording.values.shape == (len(recording), len(recording.times))
    with pytest.raises(ValueError, match="one rate"):
        emd(recording, method="memd")


@quietly
def test_variables_of_different_lengths_are_read_as_scipy_reads_them():
    path = ROOT / "tests/fixtures/formats/v7.mat"
    recording, theirs = read(path, rate=1e9), loadmat(path)
    frame, vectors = recording.to_frame(), [name for name in recording.names if name in theirs]
    assert vectors and len(set(frame.count())) > 1 and recording.rate == 1e9
    for name in vectors:
        np.testing.assert_array_equal(frame[name].dropna(), theirs[name].ravel())
    np.testing.assert_allclose(np.nansum(emd(recording), axis=1), np.nan_to_num(recording.values), atol=1e-9)


@quietly
def test_sort_sheet_and_shape_are_options():
    months = read(io.StringIO("date,x\n2020-01-01,1\n2020-03-01,3\n2020-02-01,2\n2020-04-01,4\n"), sort=True)
    assert months.to_frame().x.to_dict() == {pd.Timestamp(2020, month, 1): month for month in range(1, 5)}
    assert read(io.StringIO("1 2 3\n4 5 7\n"), shape="wrapped").values.tolist() == [[1, 2, 3, 4, 5, 7]]
    assert read(io.StringIO("3 1 2\n4 7 5\n"), shape="rows").values.tolist() == [[3, 1, 2], [4, 7, 5]]
    with pytest.raises(ReadError, match="absent"):
        read(ROOT / "tests/fixtures/formats/openpyxl.xlsx", sheet="absent")


def test_errors_name_the_place_and_the_keyword(tmp_path):
    with pytest.raises(ReadError, match="line 5.*even=True") as caught:
        read(io.StringIO("time,x\n1,5\n2,7\n4,1\n3,2\n5,3\n"))
    assert pickle.loads(pickle.dumps(caught.value)).line == 5
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        read(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="invalid max_rows"):
        read(DATASETS[0], max_rows=-1)
    with pytest.raises(TypeError, match="'colum'; there are (.*)") as caught:
        read(DATASETS[0], colum=1)
    known = str(caught.value).split("there are ")[1].split(", ")
    assert set(known) == set(emd_blend._recording.ReadOptions.__annotations__)
    assert all(f"    {name} : " in read.__doc__ for name in known)
