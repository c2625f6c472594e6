"""Dropping a note in each of the two editors: `python -m benchmarks.editing.dropping`.

A time runs in Chromium, without a GPU, from the release of the mouse button until the roll and its
list are painted with the new verdicts. In the browser editor, the step is on disk by then. Both
editors get the same drags, in turns with dtaidistance, which works out only the distance.
"""

import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.common import machine, milliseconds, print_table, quickest_peer, seconds, times
from benchmarks.pieces import long_pair
from ddtw_music import MelodyEditor
from tests.music.hosts.programs import environment, running
from tests.music.hosts.sitting import editing
from tests.music.view.chromium import running_chromium
from tests.music.view.driver import Driver

_DROPS = 21
_WARM_UP = 2

# Reading a pixel makes the browser finish the frame, and reading a size makes it lay out the list.
_STOPWATCH = """() => {
  const roll = document.querySelector(".ddtw").roll;
  window.dropped = new Promise((resolve) => addEventListener("pointerup", () => {
    const started = performance.now();
    roll.update = (patch) => {
      delete roll.update;
      const fits = roll.update(patch);
      roll.paint();
      roll.canvas.getContext("2d").getImageData(0, 0, 1, 1);
      roll.root.offsetHeight;
      resolve((performance.now() - started) / 1000);
      return fits;
    };
  }, { capture: true, once: true }));
}"""


def drop(roll: Driver, note_id: int) -> float:
    """Drag a note up a semitone, and give the seconds until that is painted."""
    test = f"note.side == 'take' && note.id == {note_id}"
    roll.ask(f"roll.goTo(roll.scene.notes.find(note => {test}))")
    roll.grab(roll.spot(test, 0.3), rows=1)
    roll.until_text(".ddtw-tooltip", "distance")
    roll.page.wait_for_timeout(100)  # a hand rests before it lets go
    roll.page.evaluate(_STOPWATCH)
    roll.page.mouse.up()
    return roll.page.evaluate("dropped")


def start_editors(editor: MelodyEditor, stack: ExitStack) -> dict[str, str]:
    """The address of each editor's page."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    files = [folder / "reference.mid", folder / "take.mid"]
    for file in files:
        editor.save(file, side=file.stem)
    command = [sys.executable, Path(__file__).with_name("kernel.py"), *files]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    kernel = stack.enter_context(running(command, env=environment(), text=True, **pipes))
    browser_editor = stack.enter_context(editing(*files, cwd=folder))
    return {"notebook": kernel.stdout.readline(), "browser": browser_editor.address}


def main() -> None:
    editor = MelodyEditor(*long_pair())
    recompute = quickest_peer(
        *([n.pitch for n in side] for side in (editor.reference, editor.take))
    )
    with ExitStack() as stack:
        addresses = start_editors(editor, stack)
        browser = stack.enter_context(running_chromium())
        size = {"width": 1280, "height": 900}
        rolls = [Driver(browser.new_page(viewport=size)) for _ in addresses]
        for roll, address in zip(rolls, addresses.values(), strict=True):
            roll.page.goto(address)
            roll.until("roll.view.scale > 0")
            roll.ask("roll.turnTo('roll')")
        ids = np.random.default_rng(0).choice(len(editor.take), _WARM_UP + _DROPS, replace=False)
        timings = [[*(drop(roll, int(own)) for roll in rolls), seconds(recompute)] for own in ids]

    *medians, peer = np.median(timings[_WARM_UP:], axis=0)
    print(f"{len(editor.take):,} notes, on {machine()}; medians of {_DROPS} drops at random places")
    rows = [
        [name, milliseconds(median), times(peer / median)]
        for name, median in zip(addresses, medians, strict=True)
    ]
    print_table(
        ["editor", "until it is painted", f"against dtaidistance ({milliseconds(peer)})"], rows
    )


if __name__ == "__main__":
    main()
