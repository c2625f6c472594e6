// The heading: what was compared, the result, and counts that double as the legend.

import { element, swatch } from "./dom.js";
import { distanceText } from "./numbers.js";
import { MISTAKES } from "./scene.js";

export function summaryOf(scene) {
  const count = (status, word) =>
    element(
      "li",
      {},
      swatch(status),
      element("b", {}, scene.counts[status].toLocaleString()),
      word,
    );
  const legend = element("ul", { class: "ddtw-legend", "aria-label": "Notes" });
  if (scene.compared) {
    legend.append(count("match", " right"), ...MISTAKES.map((kind) => count(kind, ` ${kind}`)));
  }
  legend.append(element("li", {}, swatch("reference"), "reference"));
  if (scene.notes.some((note) => note.side === "take" && note.status === "unpaired")) {
    legend.append(element("li", {}, swatch("unpaired"), "take, not judged"));
  }
  const names = element("h1", {}, element("bdi", {}, scene.names.take));
  names.append(element("span", {}, " against "), element("bdi", {}, scene.names.reference));
  const words = element("div", { class: "ddtw-words" }, names);
  words.append(...scene.sentences.map((sentence) => element("p", {}, sentence)));
  const figures = element("div", { class: "ddtw-figures" });
  if (scene.compared) figures.append(figure("accuracy", scene.accuracy));
  figures.append(figure("distance", distanceText(scene.distance)));
  return [words, figures, legend];
}

function figure(name, value) {
  return element("p", { class: `ddtw-${name}` }, element("b", {}, value), " ", name);
}
