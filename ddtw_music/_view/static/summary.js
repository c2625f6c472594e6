// The heading: what was compared, the result, and counts that double as the legend.

import { element, swatch } from "./dom.js";
import { MISTAKES } from "./scene.js";

const SPAN_WORDS = {
  fixed: "fixed",
  rhythm: "rhythm",
  restart: "went back",
  again: "played again",
  unplayed: "not played",
};

const MEANINGS = {
  accuracy: "The share of the notes that are right",
  steadiness: "How closely the rhythm is kept, at the player's own tempo",
};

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
  for (const [kind, words] of Object.entries(SPAN_WORDS)) {
    if (scene.findings.some((finding) => finding.kind === kind)) {
      legend.append(element("li", {}, swatch(kind), words));
    }
  }
  const onRoll = { class: "ddtw-on-roll" };
  legend.append(element("li", onRoll, swatch("reference"), "reference"));
  if (scene.notes.some((note) => note.side === "take" && note.status === "unpaired")) {
    legend.append(element("li", onRoll, swatch("unpaired"), "take, not judged"));
  }
  const names = element("h1", {}, element("bdi", {}, scene.names.take));
  names.append(element("span", {}, " against "), element("bdi", {}, scene.names.reference));
  const words = element("div", { class: "ddtw-words" }, names);
  words.append(...scene.sentences.map((sentence) => element("p", {}, sentence)));
  const figures = element("div", { class: "ddtw-figures" });
  for (const [name, title] of scene.compared ? Object.entries(MEANINGS) : []) {
    if (scene[name] === null) continue; // typed notes have no steadiness
    const figure = element("b", {}, scene[name]);
    figures.append(element("p", { class: `ddtw-${name}`, title }, figure, " ", name));
  }
  const distance = element("p", { class: "ddtw-distance" }, scene.distanceSentence);
  distance.hidden = scene.distance === null; // while just one side has no notes
  return [words, figures, legend, distance];
}
