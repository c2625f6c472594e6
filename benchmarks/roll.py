"""The piano roll on a long piece: writing its page, and painting a frame.

Chromium paints without a GPU here. A screen at 60 Hz leaves 16.7 ms for a frame.
"""

import statistics

from benchmarks.common import milliseconds, print_table, seconds
from benchmarks.pieces import long_pair
from ddtw_music import compare
from tests.music.view.chromium import running_chromium

# Reading a pixel makes the browser finish the frame, which it would otherwise do later.
PAINT_SECONDS = """(whole) => {
  const roll = document.querySelector(".ddtw").roll;
  roll.paint();
  if (whole) roll.view.fit();
  const [first, last] = roll.view.span;
  return Array.from({ length: 100 }, (_, frame) => {
    roll.view.centre(first + ((last - first) * frame) / 100);
    const started = performance.now();
    roll.paint();
    roll.canvas.getContext("2d").getImageData(0, 0, 1, 1);
    return (performance.now() - started) / 1000;
  });
}"""


def main() -> None:
    report = compare(*long_pair())
    html = report.to_html()
    timings = {"write the page": [seconds(report.to_html) for _ in range(10)]}

    with running_chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_content(html)
        timings["paint a frame while scrolling"] = page.evaluate(PAINT_SECONDS, False)
        timings["paint the whole piece"] = page.evaluate(PAINT_SECONDS, True)

    print(f"{len(report.take):,} notes; the page is {len(html) / 1e6:.2f} MB")
    rows = [
        [work, milliseconds(statistics.median(each)), milliseconds(max(each))]
        for work, each in timings.items()
    ]
    print_table(["work", "median", "longest"], rows)


if __name__ == "__main__":
    main()
