"""The piano roll on a long piece: writing its page, painting a frame, and following an edit.

Chromium paints without a GPU here. A screen at 60 Hz leaves 16.7 ms for a frame.
"""

import statistics
import time

from benchmarks.common import milliseconds, print_table
from benchmarks.pieces import long_pair
from ddtw_music import MelodyEditor
from ddtw_music._view.requests import answer
from ddtw_music._view.widget import scene_text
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
    editor = MelodyEditor(*long_pair())
    timings: dict[str, list[float]] = {"write the page": [], "preview a drag": [], "drop": []}
    for note in editor.take[:: len(editor.take) // 10]:
        request = {"action": "change", "id": note.id, "semitones": 1}
        marks = [time.perf_counter()]
        answer(editor, {**request, "preview": True})
        marks.append(time.perf_counter())
        answer(editor, request)
        scene_text(editor)
        marks.append(time.perf_counter())
        html = editor.report().to_html()
        timings["write the page"].append(time.perf_counter() - marks[2])
        timings["preview a drag"].append(marks[1] - marks[0])
        timings["drop"].append(marks[2] - marks[1])
    timings["drop a note: edit, report, suggestions and scene"] = timings.pop("drop")

    with running_chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_content(html)
        timings["paint a frame while scrolling"] = page.evaluate(PAINT_SECONDS, False)
        timings["paint the whole piece"] = page.evaluate(PAINT_SECONDS, True)

    print(f"{len(editor.take):,} notes; the page is {len(html) / 1e6:.2f} MB")
    rows = [
        [work, milliseconds(statistics.median(each)), milliseconds(max(each))]
        for work, each in timings.items()
    ]
    print_table(["work", "median", "longest"], rows)


if __name__ == "__main__":
    main()
