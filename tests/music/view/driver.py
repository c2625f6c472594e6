"""Working a roll in a browser as a user does, and seeing what it shows."""

import re

_ROLL = "document.querySelector('.ddtw')?.roll"

_LISTEN = """
window.tones = [];
window.heard = new Float32Array(2048);
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) {
  tones.push([Math.round(69 + 12 * Math.log2(this.frequency.value / 440)), when]);
  start.call(this, when);
};
"""

# The audio clock is stepped within one task, so that no moment is lost between frames.
_CURSOR_PLACES = """(seconds => {
  const { audio } = roll.player;
  const [start, places] = [audio.currentTime, []];
  for (let passed = 0; passed < seconds; passed += 0.002) {
    Object.defineProperty(audio, "currentTime", { value: start + passed, configurable: true });
    roll.paint();
    const { x, width } = roll.sheet.cursor.getBoundingClientRect();
    places.push(x + width / 2);
  }
  delete audio.currentTime;
  return places;
})"""

PATIENCE_MILLISECONDS = 120_000  # only a failure waits this long


class Driver:
    def __init__(self, page, file=None):
        self.page, self.file = page, file
        self.canvas = page.locator(".ddtw-canvas")
        page.set_default_timeout(PATIENCE_MILLISECONDS)

    def open(self, html, *, on_roll=True):
        self.file.write_text(html, encoding="utf-8")
        self.page.goto(self.file.as_uri())
        self.until("roll.view.scale > 0")
        if on_roll:
            self.ask("roll.turnTo('roll')")

    def ask(self, expression):
        """The value of JavaScript about the `roll`, once it has been painted."""
        return self.page.evaluate(
            f"async () => {{ await new Promise(requestAnimationFrame); const roll = {_ROLL};"
            f" return {expression}; }}"
        )

    def until(self, condition):
        self.page.wait_for_function(f"() => {{ const roll = {_ROLL}; return roll && {condition} }}")

    def until_text(self, selector, text):
        # Given a string, Playwright ignores case, and finds "Saved" in "Unsaved changes".
        self.page.locator(selector, has_text=re.compile(re.escape(text))).wait_for()

    def text(self, selector):
        self.ask("0")
        return self.page.locator(selector).inner_text()

    def press(self, *keys):
        self.page.evaluate(f"{_ROLL}.focus()")
        for key in keys:
            self.page.keyboard.press(key)

    def click_button(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def spot(self, test, share=0.5):
        """The point of the canvas that is `share` along the first `note` to pass a test."""
        return self.ask(
            f"(note => [roll.view.x(note.start + {share} * (note.end - note.start)),"
            f" roll.view.y(note.pitch)])(roll.scene.notes.find(note => {test}))"
        )

    def head(self, index):
        """The notehead of a note of the reference."""
        number = self.ask(f"roll.sheet.score.heads[{index}][0]")
        return self.page.locator(f'[data-head="{number}"] .ddtw-notehead')

    def selected_heads(self):
        """The notes of the reference whose heads are selected."""
        heads = self.ask("roll.sheet.score.heads")
        numbers = self.page.locator(".ddtw-note.ddtw-selected").evaluate_all(
            "nodes => nodes.map(node => Number(node.dataset.head))"
        )
        return [index for index, own in enumerate(heads) if own and own[0] in numbers]

    def marks(self, kind):
        """The words of one kind of mark on the score."""
        self.ask("0")
        return self.page.locator(f".ddtw-ink-{kind} text").all_text_contents()

    def listen(self):
        """From the next page on, note the pitch and time of each of its `tones`."""
        self.page.add_init_script(_LISTEN)

    def cursor_places(self, seconds):
        """How far across the page the score's cursor is, all through some seconds of playing."""
        return self.ask(f"{_CURSOR_PLACES}({seconds})")

    def colour_at(self, x, y):
        # Read from a copy: Chromium warns in the console if a canvas itself is read often.
        pixel = self.ask(
            f"(copy => (copy.drawImage(roll.canvas, {-int(x)}, {-int(y)}),"
            " [...copy.getImageData(0, 0, 1, 1).data]))(new OffscreenCanvas(1, 1).getContext('2d'))"
        )
        return "#" + bytes(pixel[:3]).hex()

    def move_to(self, x, y, steps=1):
        self.canvas.scroll_into_view_if_needed()
        box = self.canvas.bounding_box()
        self.page.mouse.move(box["x"] + x, box["y"] + y, steps=steps)

    def grab(self, spot, *, rows=0, seconds=0.0):
        """Press at a spot and drag, without letting go."""
        row, scale = self.ask("[roll.view.row, roll.view.scale]")
        self.move_to(*spot)
        self.page.mouse.down()
        self.move_to(spot[0] + seconds * scale, spot[1] - rows * row, steps=3)

    def drag(self, spot, **way):
        self.grab(spot, **way)
        self.page.mouse.up()
