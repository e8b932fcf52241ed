"""The interactive page, in a real browser."""

import shlex
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import emd_blend

DATASETS = Path(__file__).parents[2] / "datasets"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def browser(need):
    chromium = need(shutil.which("chromium") or shutil.which("google-chrome"), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser):
    """Opens a file. At the end, no page may have logged an error or asked for anything else."""
    complaints, contexts = [], []

    def open_file(path, **device):
        contexts.append(browser.new_context(**device))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type in ("error", "warning") and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url == path.as_uri() or complaints.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert complaints == []


def shown(page):
    """The number of points that are shown, once the page has been drawn."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return int(page.inner_text("#range").rsplit(", ", 1)[1].split()[0])


def saved_sum(page):
    with page.expect_download() as download:
        page.click("#save")
    return pd.read_csv(download.value.path())


def pixels(page, selector):
    shown(page)
    return page.locator(selector).first.evaluate("(canvas) => canvas.toDataURL()")


def test_the_length_of_day_is_small_and_zooms_to_its_samples(opened, run_command, tmp_path):
    path = tmp_path / "lod.html"
    run_command("decompose", DATASETS / "lod_daily.csv", "--method", "auto", "--plot", path, "-o", tmp_path / "a.npy")
    assert path.stat().st_size < 5e6
    page, table = opened(path), pd.read_csv(DATASETS / "lod_daily.csv", index_col=0)
    assert shown(page) == len(table)
    assert "ridge" in page.inner_text("#rows") and "period 13.6" in page.inner_text("#rows")

    box = page.locator("#signal canvas").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 50)
    page.mouse.up()
    assert shown(page) == pytest.approx(len(table) * 100 / (box["width"] - 66), abs=2)
    page.mouse.wheel(0, -4000)
    assert shown(page) == 4
    page.mouse.move(box["x"] + 401, box["y"] + 50)
    value = float(page.inner_text("#signal-value").replace("−", "-"))
    assert value == pytest.approx(table.loc[page.inner_text("#time-value")].iloc[0], rel=1e-5)

    day = pd.Timestamp(page.inner_text("#time-value"))
    page.keyboard.press("Shift+ArrowRight")
    assert pd.Timestamp(page.inner_text("#time-value")) == day + pd.Timedelta(days=1)
    page.keyboard.press("Home")
    page.keyboard.press("+")
    assert shown(page) == pytest.approx(len(table) / 2, abs=1)

    plain = pixels(page, ".row canvas")
    page.check("#envelopes")
    page.check("#spectrum")
    assert pixels(page, ".row canvas") != plain
    wide = pixels(page, "#map .plot canvas")
    page.click("#zoom-in")
    assert pixels(page, "#map .plot canvas") != wide


@pytest.mark.parametrize(
    ("name", "flags"),
    [("co2_weekly.csv", []), ("nino_sst_4ch.csv", ["--stop", "fixed:3"]), ("nino_sst_4ch.csv", ["--method", "memd"])],
)
def test_the_saved_sum_is_that_of_the_command_on_the_page(opened, run_command, tmp_path, name, flags):
    run_command("plot", "imfs", DATASETS / name, *flags, "--keep", "2-,residue", "-o", tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    if page.is_visible("#channel"):
        page.select_option("#channel", index=2)
    before = pixels(page, "#signal canvas")
    page.locator(".row input").nth(3).uncheck()
    assert pixels(page, "#signal canvas") != before
    _, *arguments, _ = shlex.split(page.inner_text("#command"))
    assert arguments[-2].startswith("2-3,5")
    run_command(*arguments, tmp_path / "sum.csv")
    saved = saved_sum(page)
    expected = pd.read_csv(tmp_path / "sum.csv")
    pd.testing.assert_frame_equal(saved, expected[saved.columns], rtol=1e-14)


def test_a_long_record_keeps_seven_digits_beside_an_artefact(opened, tmp_path):
    signal = 1e4 + np.random.default_rng(0).standard_normal(100_000)
    signal[500], signal[7000:7100] = 1e8, np.nan
    with warnings.catch_warnings(action="ignore"):
        result = emd_blend.emd(signal, rate=100, imfs=3, missing="skip")
    result.explore().save(tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    assert "seven digits" in page.inner_text("#precision")
    np.testing.assert_allclose(saved_sum(page)["sum"], signal, rtol=1e-11, atol=2e-6)
    page.locator(".row input").first.uncheck()
    np.testing.assert_allclose(saved_sum(page)["sum"], result.sum_without([0]), rtol=1e-11, atol=2e-6)


def test_rows_out_of_sight_follow_the_zoom_and_the_axis_of_values_has_no_cursor(opened, tmp_path, x):
    emd_blend.emd(x, imfs=12).explore().save(tmp_path / "a.html")
    tall, short = (opened(tmp_path / "a.html", viewport={"width": 900, "height": height}) for height in (1400, 300))
    for page in (tall, short):
        page.keyboard.press("+")
        page.keyboard.press("+")
    expected = pixels(tall, ".row:last-child canvas")
    short.wait_for_function("(image) => rows.lastChild.querySelector('canvas').toDataURL() === image", arg=expected)
    tall.locator("#signal canvas").hover(position={"x": 20, "y": 50})
    assert tall.inner_text("#time-value") == ""
    tall.locator("#signal canvas").hover()
    assert tall.inner_text("#time-value") != ""


def test_names_stay_text(opened, tmp_path, x):
    names = ["</script><img src=x onerror=alert(1)>", "=1+1", "<!-- '\" &amp; 水温"]
    frame = pd.DataFrame(dict.fromkeys(names, x), index=pd.date_range("2020", periods=len(x), freq="h"))
    result = emd_blend.emd(frame)
    result.explore().save(tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    assert page.locator("option").all_text_contents() == names
    assert page.locator("img").count() == 0
    page.select_option("#channel", index=1)
    page.locator(".row input").first.uncheck()
    saved = saved_sum(page)
    assert saved.columns[1] == "'=1+1" and (pd.to_datetime(saved["time"]) == frame.index).all()
    expected = eval(page.inner_text("#command").splitlines()[1], {"result": result})
    np.testing.assert_allclose(saved.iloc[:, 1], expected, rtol=0, atol=1e-14)


def test_a_phone_pinches_and_needs_no_scrolling_sideways(opened, tmp_path, x):
    emd_blend.emd(x).explore().save(tmp_path / "a.html")
    page = opened(tmp_path / "a.html", **PHONE)
    assert shown(page) == 1000 and page.evaluate("document.documentElement.scrollWidth") <= 390
    y, touch = page.locator("#signal canvas").bounding_box()["y"] + 40, page.context.new_cdp_session(page)
    for kind, places in [
        ("touchStart", (200, 240)),
        ("touchMove", (170, 270)),
        ("touchMove", (140, 300)),
        ("touchEnd", ()),
    ]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": at, "y": y} for at in places]})
    assert shown(page) == pytest.approx(250, abs=10)


def test_a_notebook_thins_a_long_record_and_says_so(opened, tmp_path):
    signal = np.random.default_rng(0).standard_normal(800_000)
    (tmp_path / "a.html").write_text(emd_blend.emd(signal, imfs=2).explore()._repr_html_(), encoding="utf-8")
    frame = opened(tmp_path / "a.html").frame_locator("iframe")
    expect(frame.locator("#thinned")).to_contain_text("thinned")
    expect(frame.locator("#range")).to_contain_text("thinned points")
    expect(frame.locator("#save")).to_be_disabled()
    frame.locator("#signal canvas").hover()
    expect(frame.locator("#signal-value")).to_contain_text(" to ")


@pytest.mark.parametrize("signal", [[1.0], [2.0] * 50, [1e300, -1e300] * 20, [0, 1e-300, np.nan, 0, 2e-300, 0] * 9])
def test_odd_signals_open(opened, tmp_path, signal):
    emd_blend.emd(np.array(signal), missing="skip").explore().save(tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    page.check("#spectrum")
    page.check("#envelopes")
    assert shown(page) == len(signal)
