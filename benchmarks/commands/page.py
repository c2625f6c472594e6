"""The page: writing it for a sonata, and painting the roll of a long piece.

Chromium paints without a GPU here. A screen at 60 Hz leaves 16.7 ms for a frame.
"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.common import data_folder, machine, milliseconds, print_table, seconds, times
from benchmarks.pieces import long_pair
from ddtw_music import compare
from ddtw_music._view.sheet.engraving import _run_engraver
from tests.music.view.chromium import running_chromium

_EXAMPLES = Path(__file__).parents[2] / "examples"
_ROUNDS = 5

# Reading a pixel makes the browser finish the frame, which it would otherwise do later.
PAINT_SECONDS = """(whole) => {
  const roll = document.querySelector(".ddtw").roll;
  roll.turnTo("roll");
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


def write(reference: Path, take: Path, page: Path) -> None:
    """Each time from the files. Only a further page finds its score engraved already."""
    command = [sys.executable, "-m", "ddtw_music", "compare", str(reference), str(take)]

    def run(*flags: str) -> None:
        subprocess.run([*command, *flags], check=True, stdout=subprocess.DEVNULL)

    def text() -> None:
        compare(reference, take).to_text()

    def next_page() -> None:
        compare(reference, take).to_html()

    def first_page() -> None:
        _run_engraver.cache_clear()
        next_page()

    ways: dict[str, tuple[Callable[[], object], ...]] = {
        "the command": (run, lambda: run("--html", str(page))),
        "a running Python, a score's first page": (text, first_page),
        "a running Python, each further page": (text, next_page),
    }
    rows = []
    for name, works in ways.items():
        rounds = [[seconds(work) for work in works] for _ in range(1 + _ROUNDS)][1:]
        alone, with_page = map(statistics.median, zip(*rounds, strict=True))
        rows.append([name, milliseconds(alone), milliseconds(with_page), times(with_page / alone)])
    print(f"{reference.parent.name} on {machine()}: the page is {page.stat().st_size / 1e6:.2f} MB")
    print_table(["in", "compare alone", "with the page", "as long"], rows)


def paint() -> None:
    report = compare(*long_pair())
    with running_chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_content(report.to_html())
        timings = {
            "paint a frame while scrolling": page.evaluate(PAINT_SECONDS, False),
            "paint the whole piece": page.evaluate(PAINT_SECONDS, True),
        }
    rows = [
        [work, milliseconds(statistics.median(each)), milliseconds(max(each))]
        for work, each in timings.items()
    ]
    print_table([f"the roll of {len(report.take):,} notes", "median", "longest"], rows)


def main() -> None:
    files = _EXAMPLES / "reference.musicxml", _EXAMPLES / "take.mid"
    if data := data_folder():
        sonata = data / "cases" / "sonatas" / "kv283_2"
        files = sonata / "reference.mxl", sonata / "take.mid"
    with tempfile.TemporaryDirectory() as folder:
        write(*files, Path(folder, "page.html"))
    paint()


if __name__ == "__main__":
    main()
