"""The Map view as a person feels it, in Chromium without a GPU: python benchmarks/map_page.py"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from dashboard import Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS, Server
from playwright.sync_api import Browser, sync_playwright

#: A model, what chooses its map, and a parameter whose last digits make each solve a new one.
MAPS = {
    "plain field, cholera": ("cholera", "", "gamma=0.25"),
    "plain field, rabies": ("fox-rabies", "", "gamma=10.0"),
    "plain field, delay": ("delayed-sir", "", "d_I=1.0"),
    "wall with a gap": ("cholera", "map-preset=gap", "gamma=0.25"),
    "fast corridor": ("cholera", "map-preset=corridor", "gamma=0.25"),
    "Great Britain": ("fox-rabies", "map-preset=britain", "gamma=10.0"),
    "the same, hosts": ("fox-rabies", "map-preset=britain&map-show=S", "gamma=10.0"),
}
#: From a press of the tab until the browser has painted the map.
_WAIT = """async () => {
  const started = performance.now();
  document.querySelector(".tabs [data-view=map]").click();
  const isThere = () => document.querySelector("main:not(.stale) .player .colorbar");
  do await new Promise(requestAnimationFrame); while (!isThere());
  await new Promise((resume) => setTimeout(resume));
  return performance.now() - started;
}"""
#: Counts the screen's frames in which the map's bands have other outlines.
_FRAME_RATE = """async (seconds) => {
  const outlines = () => [...document.querySelectorAll(".player .js-fill")]
    .map((band) => band.getAttribute("d")).join();
  const started = performance.now();
  let [frames, before] = [0, outlines()];
  while (performance.now() - started < 1000 * seconds) {
    await new Promise(requestAnimationFrame);
    const now = outlines();
    frames += now !== before;
    before = now;
  }
  return (1000 * frames) / (performance.now() - started);
}"""
_ANSWER = """() => performance.getEntriesByType("resource")
  .findLast((entry) => entry.name.endsWith("api/stream/view")).transferSize"""


def measure(browser: Browser, url: str, path: str) -> tuple[float, float, float, float]:
    """Milliseconds without and with the cache, frames a second, and bytes."""
    tab = Dashboard(browser, url).go(path)
    tab.page.wait_for_timeout(500)
    uncached = tab.page.evaluate(_WAIT)
    size = tab.settle().page.evaluate(_ANSWER)
    tab.view("Notes").page.wait_for_timeout(500)
    cached = tab.page.evaluate(_WAIT)
    rate = tab.settle().page.evaluate(_FRAME_RATE, 4)
    tab.page.context.close()
    return uncached, cached, rate, size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the median of so many is given")
    parser.add_argument("--only", default="", help="a part of a map's name")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        started = time.monotonic()
        with Server(Path(folder), workers=1) as server:
            print(f"The server answers after {time.monotonic() - started:.1f} s.")
            server.ask("fisher-kpp", {"view": "map"})  # Loads the kernel, as the warmer would.
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
            print("map                   uncached ms  cached ms  frames/s  kB on the wire")
            for row, (title, (model, query, value)) in enumerate(MAPS.items(), start=1):
                if options.only not in title:
                    continue
                paths = [
                    f"/{model}?view=notes&{value}0000{row}{count}&{query}"
                    for count in range(options.repeats)
                ]
                found = zip(*(measure(browser, server.url, path) for path in paths), strict=True)
                uncached, cached, rate, size = map(statistics.median, found)
                print(f"{title:21} {uncached:11.0f} {cached:10.0f} {rate:9.0f} {size / 1000:15.0f}")


if __name__ == "__main__":
    main()
