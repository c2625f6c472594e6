// The whole piece in a strip, with its mistakes. It is also the roll's scroll bar.

import { element, freshContext, pointIn } from "./dom.js";
import { clamp } from "./numbers.js";
import { MISTAKES } from "./scene.js";

const LANE_PIXELS = 4; // each kind of mistake has a lane of its own, so place tells them apart

export class Overview {
  constructor(roll) {
    this.roll = roll;
    this.canvas = element("canvas");
    this.window = element("div", { class: "ddtw-window" });
    const scroll = (event) => this.scroll(event);
    this.node = element(
      "div",
      {
        class: "ddtw-overview",
        "aria-hidden": "true",
        onpointerdown: scroll,
        onpointermove: scroll,
      },
      this.canvas,
      this.window,
    );
  }

  scroll(event) {
    if (event.buttons !== 1) return;
    const { view } = this.roll;
    const share = pointIn(this.node, event).x / this.node.clientWidth;
    const time = view.span[0] + share * (view.span[1] - view.span[0]);
    if (event.type === "pointerdown") {
      this.node.setPointerCapture(event.pointerId);
      this.grip = view.shows(time) ? time - view.start : view.seconds / 2;
    }
    if (!this.node.hasPointerCapture(event.pointerId)) return;
    view.scrollTo(time - this.grip);
    this.roll.redraw();
  }

  draw(colours) {
    const { view, scene, mistakes } = this.roll;
    const share = (time) => clamp((time - view.span[0]) / (view.span[1] - view.span[0]), 0, 1);
    this.window.style.left = `${100 * share(view.start)}%`;
    this.window.style.width = `${100 * (share(view.end) - share(view.start))}%`;

    // Scrolling only moves the window; the picture under it is drawn once.
    const inputs = [scene, mistakes, view.width, colours.paper];
    if (this.roll.settling || inputs.every((input, index) => input === this.drawn?.[index])) return;
    this.drawn = inputs;
    const context = freshContext(this.canvas);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const fill = (item, y, thickness, least) => {
      const x = width * share(item.start);
      context.fillRect(x, y, Math.max(width * share(item.end) - x, least), thickness);
    };
    context.globalAlpha = 0.16;
    for (const passage of scene.passages) {
      context.fillStyle = passage.kind === "again" ? colours.accent : colours.faint;
      fill(passage, 0, height, 1);
    }
    context.globalAlpha = 0.55;
    context.fillStyle = colours.faint;
    const row = (height - 3 * LANE_PIXELS - 4) / (view.high - view.low);
    for (const note of scene.stops) fill(note, 2 + (view.high - note.pitch) * row, 1.2, 0.6);
    context.globalAlpha = 1;
    for (const { note } of mistakes) {
      context.fillStyle = colours[note.status];
      const y = height - 2 - (3 - MISTAKES.indexOf(note.status)) * LANE_PIXELS;
      fill(note, y, LANE_PIXELS, 2);
    }
  }
}
