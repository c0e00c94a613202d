import datetime

import numpy as np
import pandas
import pytest
from access import serious_faults
from dashboard import PHONE

PAGE = "/measure_outbreak"


@pytest.fixture
def farms(tmp_path):
    """A front of 2 km a day from (30, 40), with dates in which day and month look alike."""
    random = np.random.default_rng(1)
    x, y = random.uniform(15, 45, 80), random.uniform(25, 55, 80)
    days = np.round(np.hypot(x - 30, y - 40) / 2).astype(int)
    dates = [datetime.date(2024, 3, 1 + day).strftime("%d/%m/%Y") for day in days]
    names = [f"<i>Farm</i> {n}" for n in range(80)]
    table = pandas.DataFrame({"Farm": names, "X (km)": x, "Y (km)": y, "Onset": dates})
    table.to_csv(tmp_path / "farms.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    return tmp_path / "farms.csv"


def speed(tab):
    return float(tab.readout("fitted").split()[0])


def test_from_a_file_to_the_map_and_no_link_holds_it(open_tab, farms, tmp_path):
    tab = open_tab(PAGE)
    tab.page.set_input_files("#table-file", farms)
    tab.page.locator("#instead").get_by_role("button").first.click()  # The day comes first.
    assert speed(tab.settle()) == pytest.approx(2, 0.05)
    assert tab.page.locator("#menu-table-time").input_value() == "Onset"

    area = tab.painted().page.locator("#screen .nsewdrag").bounding_box()
    tab.page.mouse.click(area["x"] + 0.55 * area["width"], area["y"] + 0.5 * area["height"])
    tab.page.locator("#table-origin [aria-pressed=false]").wait_for()
    clicked = tab.settle().box("table-east").input_value()
    assert 30.5 < float(clicked) < 34 and tab.page.url.endswith(f"{PAGE}?data-name=own")
    tab.page.reload()
    assert tab.settle().box("table-east").input_value() == clicked
    saved = tab.download(tab.page.locator("#beside [data-format=CSV]"), tmp_path)
    assert pandas.read_csv(saved)["name"][0] == "<i>Farm</i> 0"

    tab.press("Fitted").view("Fit a model").press("Use km and day").type("r", "8")
    assert "km²/day" in tab.readout("calibrated")
    tab.page.get_by_role("link", name="Open it on the map").click()
    tab.page.get_by_text("the run typically misses by").wait_for()
    assert "table-" not in tab.page.url and not any("Onset" in url for url in tab.requests)

    tab.page.go_back()
    tab.page.get_by_role("button", name="Forget it").click()
    assert speed(tab.settle()) == 287
    assert "farms" not in tab.page.evaluate("JSON.stringify([sessionStorage, localStorage])")
    assert "a link holds no table" in tab.go(f"{PAGE}?data-name=own").page.inner_text("#instead")


def test_on_a_dark_phone_a_bad_paste_keeps_its_text_and_axe_finds_nothing_serious(open_tab):
    tab = open_tab(PAGE, color_scheme="dark", **PHONE)
    width = "document.documentElement.scrollWidth"
    assert (tab.page.evaluate(width), serious_faults(tab)) == (390, [])
    tab.press("Paste").page.fill("#table-text", "only\twords\nhere\tand there")
    tab.press("Measure it").page.locator("#instead .reason").wait_for()
    assert tab.press("Paste").page.input_value("#table-text") == "only\twords\nhere\tand there"
    assert (tab.page.evaluate(width), serious_faults(tab)) == (390, [])
