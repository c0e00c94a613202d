"""Speed as a person feels it, measured in Chromium without a GPU: python benchmarks/feel.py"""

import statistics
import tempfile
from pathlib import Path

from dashboard import Dashboard
from harness import CHROMIUM, CHROMIUM_FLAGS, Server
from playwright.sync_api import sync_playwright

SLIDERS = {"cholera": "beta_w", "cholera-vaccination": "beta_w", "delayed-sir": "beta"}
PLACES = [0.35 + 0.04 * step for step in range(11)]
#: For each release: the milliseconds until the browser has drawn a frame of the new run.
_STOPWATCH = """() => {
  window.waits = [];
  const edition = () => document.querySelector(".player .js-plotly-plot").layout.meta.edition;
  document.addEventListener("pointerup", ({ timeStamp }) => {
    const old = edition();
    const look = () => edition() === old
      ? requestAnimationFrame(look)
      : setTimeout(() => waits.push(performance.now() - timeStamp));
    look();
  }, true);
}"""
#: Counts the screen's frames in which the last curve of the figure has another outline.
_FRAME_RATE = """async (seconds) => {
  const outline = () => [...document.querySelectorAll(".player .scatterlayer .trace")]
    .findLast((trace) => trace.querySelector(".js-line, .point"))?.innerHTML;
  const started = performance.now();
  let [frames, before] = [0, outline()];
  while (performance.now() - started < 1000 * seconds) {
    await new Promise(requestAnimationFrame);
    const now = outline();
    frames += now !== before;
    before = now;
  }
  return (1000 * frames) / (performance.now() - started);
}"""
_LAST_ANSWER = """() => performance.getEntriesByType("resource")
  .filter((entry) => entry.name.endsWith("api/view")).at(-1).transferSize"""


def median_wait(tab: Dashboard, key: str) -> float:
    for count, place in enumerate(PLACES):
        tab.hold(key, place, steps=3)
        tab.page.wait_for_timeout(300)
        tab.page.mouse.up()
        tab.page.wait_for_timeout(700)
        tab.until("(count) => waits.length > count", count)
    return statistics.median(tab.page.evaluate("waits.splice(0)"))


def requests_per_second_of_dragging(tab: Dashboard, key: str) -> float:
    before, started = len(tab.requests), tab.page.evaluate("performance.now()")
    tab.hold(key, 0.9, steps=120)
    milliseconds = tab.page.evaluate("performance.now()") - started
    rate = 1000 * (len(tab.requests) - before) / milliseconds
    tab.release()
    return rate


def main() -> None:
    print(
        "model                uncached ms  cached ms  frames/s  kB on the wire  dragging requests/s"
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        for model, key in SLIDERS.items():
            tab = Dashboard(browser, server.url).go(f"/{model}")
            tab.page.wait_for_timeout(3000)
            size, rate = tab.page.evaluate(_LAST_ANSWER), tab.page.evaluate(_FRAME_RATE, 5)
            tab.page.evaluate(_STOPWATCH)
            uncached, cached = median_wait(tab, key), median_wait(tab, key)
            dragging = requests_per_second_of_dragging(tab, key)
            print(
                f"{model:20} {uncached:11.0f} {cached:10.0f} {rate:9.0f} {size / 1000:15.0f} "
                f"{dragging:20.1f}"
            )
            tab.page.context.close()


if __name__ == "__main__":
    main()
