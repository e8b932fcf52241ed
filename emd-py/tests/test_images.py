import pickle
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat

from emd_blend import ReadError, emd_image

Y, X = np.mgrid[:60, :90]
GREY = np.round(120 + 60 * np.sin(0.7 * X + 0.2 * Y) + 0.5 * X)
COLOUR = np.stack([GREY, GREY[::-1], 0 * GREY + 7], axis=-1)


def whole(path, **keywords):
    return emd_image(path, max_imfs=1, **keywords).sum_without([])


def test_every_format_gives_its_own_values(tmp_path):
    for name, values in {
        "grey.png": GREY.astype("u1"),
        "deep.png": (250 * GREY).astype("u2"),
        "colour.png": COLOUR.astype("u1"),
        "deep.tif": (250 * GREY).astype("u2"),
        "float.tif": (GREY / 7).astype("f4"),
        "colour.tif": COLOUR.astype("u1"),
    }.items():
        Image.fromarray(values).save(tmp_path / name, compression="tiff_lzw")
        np.testing.assert_allclose(whole(tmp_path / name), values, atol=1e-9)
    for values in (GREY, COLOUR):
        Image.fromarray(values.astype("u1")).save(tmp_path / "x.jpg", quality=95, subsampling=0)
        np.testing.assert_allclose(whole(tmp_path / "x.jpg"), Image.open(tmp_path / "x.jpg"), atol=4)
        np.save(tmp_path / "x.npy", np.asfortranarray(values))
        savemat(tmp_path / "x.mat", {"z": values, "other": GREY.T, "step": 2})
        np.testing.assert_allclose(whole(tmp_path / "x.npy"), values)
        np.testing.assert_allclose(whole(tmp_path / "x.mat", variable="z"), values)
    for delimiter in ", ;\t":
        np.savetxt(tmp_path / "x.csv", GREY, delimiter=delimiter)
        np.testing.assert_allclose(whole(tmp_path / "x.csv"), GREY)
    Image.fromarray(np.dstack([COLOUR, 255 * (X > 9)]).astype("u1")).save(tmp_path / "cut.png")
    np.testing.assert_array_equal(np.isnan(whole(tmp_path / "cut.png")).all(axis=-1), X <= 9)
    with pytest.raises(ReadError, match='"z".*"other".*variable'):
        emd_image(tmp_path / "x.mat")


@pytest.mark.parametrize("ending", ["png", "tif", "jpg"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, ending):
    path = tmp_path / f"x.{ending}"
    Image.fromarray(COLOUR.astype("u1")).save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(ReadError, match="cut short or damaged"):
        emd_image(path)


def test_a_claim_of_too_many_pixels_is_refused(tmp_path):
    header = b"IHDR" + struct.pack(">IIBBBBB", 100_000, 100_000, 8, 0, 0, 0, 0)
    (tmp_path / "x.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header)))
    with pytest.raises(ReadError, match="limit of 500 million"):
        emd_image(tmp_path / "x.png")


@pytest.mark.parametrize("method", ["emd", "auto"])
def test_the_command_gives_the_same_bits_on_any_instruction_set(tmp_path, run_command, method, monkeypatch):
    given, out = tmp_path / "x.npy", tmp_path / "y.npy"
    image = COLOUR + np.random.default_rng(0).standard_normal(COLOUR.shape)
    np.save(given, image)
    layers = pickle.loads(pickle.dumps(emd_image(image, method=method)))
    for simd in ("", "scalar"):
        monkeypatch.setenv("EMD_SIMD", simd)
        run_command("image", given, "-o", out, "--method", method, "--plot", tmp_path / "y.svg")
        assert np.load(out).tobytes() == layers.rows.tobytes()
    assert "IMF 1" in (tmp_path / "y.svg").read_text() and "IMF 1" in layers.plot().axes[1].get_title("left")


def test_chosen_layers_become_an_image(tmp_path, run_command):
    np.save(tmp_path / "x.npy", GREY)
    run_command("image", tmp_path / "x.npy", "--max-imfs=1", "--drop=residue", "-o", tmp_path / "flat.png")
    flat = emd_image(GREY, max_imfs=1).sum_without([-1])
    np.testing.assert_allclose(Image.open(tmp_path / "flat.png"), 65535 * (flat - flat.min()) / np.ptp(flat), atol=0.51)
    line = ["cargo", "run", "--quiet", "--", "image", tmp_path / "x.npy", "-o", tmp_path / "x.png"]
    done = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 2 and "--keep" in done.stderr and not (tmp_path / "x.png").exists()
