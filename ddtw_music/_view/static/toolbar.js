// The buttons above the roll.

import { button, buttonGroup, element, signButton } from "./dom.js";

export const ZOOM_STEP = 1.5;

export class Toolbar {
  constructor(roll) {
    this.roll = roll;
    const play = (what, text, title) => button(text, title, () => roll.togglePlaying(what));
    this.players = {
      take: play("take", "Take", "Play the take (Space)"),
      reference: play("reference", "Reference", "Play the reference in its own timing (R)"),
      both: play("both", "Both", "Play both in the take's timing, one in each ear (B)"),
    };
    this.steps = [
      signButton("‹", "Previous mistake", () => roll.stepMistake(-1)),
      signButton("›", "Next mistake", () => roll.stepMistake(1)),
    ];
    const zoom = (factor) => () => zoomRoll(roll, factor);
    this.tabs = {
      sheet: button("Score", "Show the sheet music (V)", () => roll.turnTo("sheet")),
      roll: button("Roll", "Show the piano roll (V)", () => roll.turnTo("roll")),
    };
    this.views = buttonGroup("View", ...Object.values(this.tabs));
    this.views.classList.add("ddtw-tabs");
    this.node = element(
      "div",
      { class: "ddtw-toolbar" },
      this.views,
      buttonGroup("Play", ...Object.values(this.players)),
      buttonGroup("Mistakes", element("span", {}, "Mistake"), ...this.steps),
      ...roll.practice.groups,
      roll.attempts.group,
      buttonGroup(
        "Zoom",
        signButton("−", "Zoom out", zoom(1 / ZOOM_STEP)),
        signButton("+", "Zoom in", zoom(ZOOM_STEP)),
        button("All", "Show the whole piece (0)", zoom(0)),
      ),
    );
  }

  update() {
    const { player, mistakes, upsets, sheet, showing } = this.roll;
    for (const [what, node] of Object.entries(this.players)) {
      node.setAttribute("aria-pressed", player.playing === what);
    }
    for (const node of this.steps) node.disabled = !mistakes.length && !upsets.length;
    this.views.hidden = !sheet.score;
    for (const [name, node] of Object.entries(this.tabs)) {
      node.setAttribute("aria-pressed", name === showing);
    }
  }
}

/** Zoom about the cursor if it is in sight, and else about the middle. */
export function zoomRoll(roll, factor) {
  const { view, cursor } = roll;
  if (roll.showing === "sheet") return roll.sheet.zoomBy(factor ** 0.5);
  view.zoom(factor, cursor !== null && view.shows(cursor) ? cursor : undefined);
  roll.redraw();
}
