"""Dropping a note in the notebook editor: `python -m benchmarks.editing.dropping [RELEASED]`.

RELEASED is a folder with the source of an earlier release, which then gets the same drags, in
turns. A time runs in Chromium, without a GPU, from the release of the mouse button until the roll
and its list are painted with the new verdicts.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.common import machine, milliseconds, print_table, times
from benchmarks.pieces import long_pair
from ddtw_music import MelodyEditor
from tests.music.view.chromium import running_chromium
from tests.music.view.driver import Driver

_DROPS = 21
_WARM_UP = 2

# Reading a pixel makes the browser finish the frame, and reading a size makes it lay out the list.
_STOPWATCH = """() => {
  const roll = document.querySelector(".ddtw").roll;
  const before = roll.scene;
  window.dropped = new Promise((resolve) => addEventListener("pointerup", () => {
    const started = performance.now();
    pythonSeconds = 0;
    window.onDelivery = () => {
      if (roll.scene === before) return;
      window.onDelivery = null;
      roll.paint();
      roll.canvas.getContext("2d").getImageData(0, 0, 1, 1);
      roll.root.offsetHeight;
      resolve([pythonSeconds, (performance.now() - started) / 1000]);
    };
  }, { capture: true, once: true }));
}"""


@contextmanager
def kernel(source: Path, files: list[Path]) -> Iterator[subprocess.Popen[str]]:
    command = [sys.executable, "-P", Path(__file__).with_name("kernel.py"), *files]
    settings = os.environ | {"PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=settings, text=True, **pipes) as process:
        yield process


def drop(roll: Driver, note_id: int) -> list[float]:
    """Drag a note up a semitone. Gives the seconds in Python, and in all."""
    test = f"note.side == 'take' && note.id == {note_id}"
    roll.ask(f"roll.goTo(roll.scene.notes.find(note => {test}))")
    roll.grab(roll.spot(test, 0.3), rows=1)
    roll.until_text(".ddtw-tooltip", "distance")
    roll.page.wait_for_timeout(100)  # a hand rests before it lets go
    roll.page.evaluate(_STOPWATCH)
    roll.page.mouse.up()
    return roll.page.evaluate("dropped")


def main() -> None:
    sources = {"this version": Path(__file__).parents[2]}
    for folder in map(Path, sys.argv[1:2]):
        if not (folder / "ddtw_music").is_dir():
            raise SystemExit(f"{folder} has no ddtw_music in it")
        sources["the release"] = folder.resolve()
    editor = MelodyEditor(*long_pair())
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        files = [folder / "reference.mid", folder / "take.mid"]
        for file in files:
            editor.save(file, side=file.stem)
        kernels = [stack.enter_context(kernel(source, files)) for source in sources.values()]
        browser = stack.enter_context(running_chromium())
        rolls = [Driver(browser.new_page(viewport={"width": 1280, "height": 900})) for _ in kernels]
        for roll, process in zip(rolls, kernels, strict=True):
            roll.page.goto(process.stdout.readline())
            roll.until("roll.view.scale > 0")
        ids = np.random.default_rng(0).choice(len(editor.take), _WARM_UP + _DROPS, replace=False)
        timings = [[drop(roll, int(note_id)) for roll in rolls] for note_id in ids]

    medians = np.median(timings[_WARM_UP:], axis=0)
    print(f"{len(editor.take):,} notes, on {machine()}; medians of {_DROPS} drops at random places")
    rows = [[name, *map(milliseconds, each)] for name, each in zip(sources, medians, strict=True)]
    if len(sources) > 1:
        rows.append(["times as fast (target: 10× in all)", *map(times, medians[1] / medians[0])])
    print_table(["", "in Python", "until it is painted"], rows)


if __name__ == "__main__":
    main()
