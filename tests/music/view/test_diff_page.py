"""The page of a diff, in a browser."""

from ddtw_music._diff import revisions
from ddtw_music._view import render_diff
from tests.music.diff.songs import BAR, BASS, edited, inserted, midi, song

NAMES = ("Melody", "Piano", "<img src=x onerror=alert(1)>", "Drums")
OLD = song(12)
NEW = inserted(inserted([key for key in OLD if key.bar != 10], 10, -1), 3, 2)
NEW = edited(NEW, lambda k: k.part == BASS and k.tick == 6 * BAR, pitch=lambda k: k.pitch + 1)
ROLL = "document.querySelector('.ddtw').roll"
# The colour in the middle of the changed note, and its place in the window.
LOOK = f"""() => {{
  const {{ scene, view, canvas }} = {ROLL};
  const note = scene.notes.find((each) => each.isNew && each.fate === "changed");
  const [x, y] = [view.x((note.start + note.end) / 2), view.y(note.pitch)];
  const box = canvas.getBoundingClientRect();
  return [[...canvas.getContext("2d").getImageData(x, y, 1, 1).data], box.x + x, box.y + y];
}}"""


def test_both_versions_lie_on_one_axis_with_their_changes_marked(roll, tmp_path):
    found = revisions(midi(OLD, names=NAMES), midi(NEW, names=NAMES))
    (file := tmp_path / "page.html").write_text(render_diff(found, "</title>", "b"), "utf-8")
    page = roll.page
    page.goto(file.as_uri())
    assert page.locator("h1").inner_text() == "b changed from </title>"
    assert page.locator(".ddtw-list small").all_inner_texts() == [
        "all parts, bar 3",
        f"{NAMES[2]}, bar 7, beat 1",
        "all parts, bar 12",
    ]
    old, new = page.evaluate(
        f"""[false, true].map((isNew) => {ROLL}.scene.notes
        .filter((note) => note.isNew === isNew && note.fate === "same")
        .map((note) => note.start))"""
    )
    assert old == new
    colour, x, y = page.evaluate(LOOK)
    assert colour[0] > 3 * colour[1]

    page.mouse.click(x, y)
    assert " is now " in page.locator("[aria-current]").inner_text()
    page.keyboard.press("n")
    assert "1 bar deleted" in page.locator(".ddtw-status").inner_text()
    page.get_by_label("Part").select_option("Piano")
    assert page.locator(".ddtw-list h2").inner_text() == "2 changes"
