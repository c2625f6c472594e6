// Tempo and loudness bar by bar, the take's beside the reference's (`expression.py`).

import { element, shape, swatch } from "./dom.js";
import { clockText } from "./numbers.js";

const PANEL = { left: 34, right: 8, top: 8, bottom: 18, height: 104 }; // pixels
const PANEL_LABEL_PIXELS = 44; // the least room from one bar's label to the next

export class Expression {
  constructor(roll) {
    this.roll = roll;
    this.panels = { tempo: element("figure"), velocity: element("figure") };
    this.node = element(
      "details",
      { class: "ddtw-expression", open: "", ontoggle: () => roll.redraw() },
      element("summary", {}, "Tempo and loudness by bar"),
      element("div", {}, ...Object.values(this.panels)),
    );
  }

  draw() {
    const { scene, choice } = this.roll;
    const inputs = [scene, choice.shown, choice.bars, this.node.open, this.roll.view.width];
    if (inputs.every((input, index) => input === this.drawn?.[index])) return;
    this.drawn = inputs;
    const { first = -Infinity, last = Infinity } = choice.bars ?? {};
    const bars = scene.tables.expression.filter(
      ({ attempt, bar }) => (!choice.single || attempt === choice.shown) && bar >= first && bar <= last,
    );
    this.node.hidden = !bars.length;
    if (this.node.hidden || !this.node.open) return;
    // A panel that is left out gives its width to the other, so that is settled first.
    for (const [field, figure] of Object.entries(this.panels)) {
      figure.hidden = !knownSides(bars, field).length;
    }
    this.drawPanel(bars, "tempo", `Tempo, ${scene.tempoUnit}`);
    this.drawPanel(bars, "velocity", "Loudness, as MIDI velocity");
  }

  drawPanel(bars, field, title) {
    const { scene } = this.roll;
    const figure = this.panels[field];
    const sides = knownSides(bars, field);
    if (figure.hidden) return;
    const values = sides.flatMap(([, name]) => bars.map((bar) => bar[name])).filter(Boolean);
    const low = 10 * Math.floor(values.reduce((one, other) => Math.min(one, other)) / 10);
    const high = 10 * Math.floor(values.reduce((one, other) => Math.max(one, other)) / 10) + 10;
    const { clientWidth: width } = figure;
    const step = (width - PANEL.left - PANEL.right) / bars.length;
    const floor = PANEL.height - PANEL.bottom;
    const x = (index) => PANEL.left + index * step;
    const y = (value) => floor - ((value - low) / (high - low)) * (floor - PANEL.top);
    const hasBars = scene.reference.bars.length > 0;
    const nameOf = ({ bar, time }) => (hasBars ? bar : clockText(scene.seconds("take", time)));

    const grid = shape("g", { class: "ddtw-grid" });
    for (const value of [low, (low + high) / 2, high]) {
      const label = { x: PANEL.left - 5, y: y(value) + 4, "text-anchor": "end" };
      grid.append(shape("path", { d: `M${PANEL.left} ${y(value)}H${x(bars.length)}` }));
      grid.append(shape("text", label, String(value)));
    }
    const every = 2 ** Math.max(Math.ceil(Math.log2(PANEL_LABEL_PIXELS / step)), 0);
    const columns = bars.map((bar, index) => {
      const label = { x: x(index + 0.5), y: PANEL.height - 4, "text-anchor": "middle" };
      if (index % every === 0) grid.append(shape("text", label, String(nameOf(bar))));
      const heights = sides.map(([side, name]) => `${side} ${bar[name] || "unknown"}`);
      const text = `${hasBars ? "Bar " : ""}${nameOf(bar)}: ${heights.reverse().join(", ")}`;
      const box = { x: x(index), width: step, y: PANEL.top, height: floor - PANEL.top };
      const column = shape("rect", box, shape("title", {}, text));
      const end = bars[index + 1]?.time ?? bar.time;
      column.addEventListener("click", () => this.roll.goToPassage({ start: bar.time, end, text }));
      return column;
    });
    const lines = sides.map(([side, name]) => {
      const steps = bars.map((bar, index) => {
        const goesOn = bars[index - 1]?.[name] && bars[index - 1].stretch === bar.stretch;
        return bar[name] ? `${goesOn ? "L" : "M"}${x(index)} ${y(bar[name])}h${step}` : "";
      });
      return shape("path", { class: `ddtw-of-${side}`, d: steps.join("") });
    });
    const frame = { viewBox: `0 0 ${width} ${PANEL.height}`, role: "img", "aria-label": title };
    const keys = sides.toReversed().flatMap(([side]) => [swatch(`of-${side}`), side]);
    figure.replaceChildren(
      element("figcaption", {}, element("b", {}, title), ...keys),
      shape("svg", frame, grid, ...lines, ...columns),
    );
  }
}

/** Each side with the name of its column. 0 is unknown, as where a score states no tempo. */
function knownSides(bars, field) {
  const sides = Object.entries({ reference: `reference_${field}`, take: field });
  return sides.filter(([, name]) => bars.some((bar) => bar[name]));
}
