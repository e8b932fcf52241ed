"""Figures for a journal: PDF, fonts, chosen rows and cropped spectra. Another program reads what we wrote."""

import shutil
import subprocess
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pypdf
import pytest

import emd_blend

DATASETS = Path(__file__).parents[2] / "datasets"
SERIF = Path(matplotlib.get_data_path()) / "fonts/ttf/STIXGeneral.ttf"


def embedded_fonts(page):
    descriptors = [
        font["/DescendantFonts"][0]["/FontDescriptor"]
        for font in map(pypdf.generic.IndirectObject.get_object, page["/Resources"]["/Font"].values())
    ]
    assert all({"/FontFile2", "/FontFile3"} & set(own) for own in descriptors)
    return [own["/FontName"].split("+")[1] for own in descriptors]


@pytest.fixture
def pdf(run_command, tmp_path):
    def draw(*arguments):
        said = run_command("plot", *arguments, "-o", tmp_path / "a.pdf").stderr
        [page] = pypdf.PdfReader(tmp_path / "a.pdf", strict=True).pages
        return page, said

    return draw


def test_a_pdf_has_its_size_its_text_and_only_the_rows_that_are_kept(pdf):
    page, _ = pdf(
        "imfs", DATASETS / "sunspots_yearly.csv", "--keep", "2,residue", "--size", "7x5in", "--title", "Größe µ"
    )
    text = page.extract_text().replace(" ", "")  # This reader takes kerning for a space.
    assert (page.mediabox.width, page.mediabox.height) == (504, 360) and not page.images
    assert all(word in text for word in ("Größeµ", "IMF2", "Residue")) and "IMF1" not in text
    assert embedded_fonts(page) == ["DejaVuSans"]


def test_a_font_that_is_given_sets_the_text(pdf):
    page, _ = pdf("spectrum", DATASETS / "sunspots_yearly.csv", "--font", SERIF)
    assert embedded_fonts(page) == ["STIXGeneral"] and len(page.images) == 2


def test_chinese_comes_from_a_font_of_the_system(pdf, need, x):
    need(shutil.which("fc-list") and subprocess.check_output(["fc-list", ":lang=zh"]), "a Chinese font")
    page, said = pdf("imfs", DATASETS / "sunspots_yearly.csv", "--title", "河道流量 1")
    assert "河道流量" in page.extract_text() and len(embedded_fonts(page)) == 2 and "warning" not in said
    # The list that Matplotlib has cached may be older than the font.
    for file in matplotlib.font_manager.findSystemFonts():
        if not any(font.fname == file for font in matplotlib.font_manager.fontManager.ttflist) and "moji" not in file:
            matplotlib.font_manager.fontManager.addfont(file)
    with warnings.catch_warnings(action="error"):
        emd_blend.emd(pd.Series(x, name="河道流量")).plot().canvas.draw()


def test_python_draws_the_rows_that_are_kept(x):
    result = emd_blend.emd(x)
    axes = result.plot(keep=[1, -1]).axes
    assert [own.get_ylabel() for own in axes] == ["signal", "IMF 2", "residue"]
    assert np.array_equal(axes[1].lines[0].get_ydata(), result.imfs[1])
    assert len(emd_blend.emd(np.stack([x, x[::-1]])).plot(keep=[0]).axes) == 4
    with pytest.raises(ValueError, match="no row 40"):
        result.plot(keep=[40])


def test_a_spectrum_spans_what_it_holds_unless_limits_are_given():
    result = emd_blend.emd(np.sin(2 * np.pi * np.arange(20_000) / 20), max_imfs=1)
    low, high = result.spectrum().plot().axes[0].get_ylim()
    # A lone tone gets a third of the four decades of the grid.
    assert low < 0.05 < high and np.log10(high / low) == pytest.approx(4 / 3, rel=0.05)
    low, high = result.spectrum(min_frequency=1e-3).plot().axes[0].get_ylim()
    assert low == pytest.approx(1e-3) and 0.05 < high < 0.12
