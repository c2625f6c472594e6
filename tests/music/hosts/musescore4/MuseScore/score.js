// A score in the words of `duet.py`, with just those properties that MuseScore 4.`minor` has.

/* exported make */

const BAR = 1920;
const TICKS = 40; // in a twelfth of a beat
const SIGNS = { tr: "Ornament", "///": "TremoloSingleChord", "<//": "TremoloTwoChord", "//>": "TremoloTwoChord" };

/** Each of `parts` has a `name`, `bars`, and `down`: whether it is in B flat. */
function make(parts, minor) {
  const since = (version, properties) => (minor >= version ? properties : {});
  const lines = [];
  const tracks = [];
  const measures = parts[0].bars.map((bar, index) => measureOf(bar.split(" "), index * BAR));
  measures.forEach((measure, index) => (measure.nextMeasure = measures[index + 1] || null));
  parts.forEach((part, staff) => readPart(part, 4 * staff, tracks, lines, since));
  const selection = { elements: [], select: (element) => (selection.elements = [element]) };
  const score = {
    parts: parts.map((part, k) => ({ longName: part.name, startTrack: 4 * k, endTrack: 4 * k + 4, show: true })),
    nstaves: parts.length,
    firstMeasure: measures[0],
    selection,
    newCursor: () => cursorOn(tracks),
    startCmd() {},
    endCmd() {},
  };
  return Object.assign(score, since(7, { spanners: lines }));
}

function measureOf(words, tick) {
  const barLine = (at, barlineType, nextInMeasure) => ({
    tick: at,
    nextInMeasure,
    elementAt: () => ({ name: "BarLine", barlineType }),
  });
  const end = barLine(tick + BAR, words.includes(":|") || words.includes(":||") ? 8 : 1, null);
  const elements = [];
  if (words.includes("Fine")) elements.push({ name: "Marker", label: "fine" });
  if (words.includes("DC")) elements.push({ name: "Jump", jumpTo: "start", playUntil: "fine", continueAt: "" });
  return {
    firstSegment: barLine(tick, words.includes("|:") ? 4 : 1, end),
    timesigActual: { ticks: BAR },
    timesigNominal: { ticks: BAR, denominator: 4 },
    repeatCount: 2,
    elements,
  };
}

function readPart(part, firstTrack, tracks, lines, since) {
  const open = {};
  const shifts = [];
  const staff = since(6, {
    pitchOffset: ({ ticks }) => (shifts.some((line) => isUnder(line, ticks)) ? 12 : 0),
  });
  part.bars.forEach((bar, index) => {
    let [tick, track, graces, sign, chord] = [index * BAR, firstTrack, [], null, null];
    const begin = (name, more) => {
      open[name] = Object.assign({ name, track, spannerTick: { ticks: tick } }, more);
      lines.push(open[name]);
    };
    const finish = (name) => (open[name].spannerTicks = { ticks: tick - open[name].spannerTick.ticks });
    const add = (element) => (tracks[track] = (tracks[track] || []).concat({ tick, element }));
    for (const word of bar.split(" ")) {
      const found = /^([~+]?)(\w)(#?)(\d)~?:(\d+)$/.exec(word);
      if (word === "&") [tick, track] = [index * BAR, track + 1];
      if (word === "[1" || word === "[2") begin("Volta", { volta_ending: word[1] });
      if (word === ":|" || word === "2]") finish("Volta");
      if (word === "8va") begin("Ottava", { ottavaType: 0 });
      if (word === "loco") shifts.push(open.Ottava), finish("Ottava");
      if (word === "tr~") begin("Trill");
      if (word === "~|") finish("Trill");
      if (word[0] === "%") add({ name: "MeasureRepeat", subtype: Number(word[1]) });
      if (word in SIGNS) sign = { name: SIGNS[word], tremoloType: word === "///" ? 1 : 6 };
      if (!found) continue;
      const note = noteOf(found, part.down, open.Ottava && !open.Ottava.spannerTicks);
      if (found[1] === "+") {
        chord.notes.push(note);
        continue;
      }
      const length = Number(found[5]);
      chord = { name: "Chord", notes: [note], graceNotes: [], staff };
      if (!length) {
        graces.push(chord);
        continue;
      }
      const only = (name) => (sign && sign.name === name ? sign : null);
      const signs = {
        articulations: only("Ornament") ? [sign] : [],
        tremoloSingleChord: only("TremoloSingleChord"),
        tremoloTwoChord: only("TremoloTwoChord"),
      };
      chord.graceNotes = graces;
      chord.duration = { ticks: TICKS * (length === 4 ? 6 : length) }; // as written, in a triplet
      chord.parent = since(6, { fraction: { ticks: tick } });
      add(Object.assign(chord, since(6, signs)));
      [tick, graces, sign] = [tick + TICKS * length, [], null];
    }
  });
}

function isUnder(line, ticks) {
  return ticks >= line.spannerTick.ticks && ticks < line.spannerTick.ticks + line.spannerTicks.ticks;
}

/** The pitch is as it sounds, but for an 8va line. */
function noteOf([, lead, step, sharp, octave], down, isRaised) {
  const pitch = 12 * (Number(octave) + 1) + "C D EF G A B".indexOf(step) + sharp.length;
  return {
    name: "Note",
    pitch: pitch - 2 * down - (isRaised ? 12 : 0),
    tpc1: 13 + "FCGDAEB".indexOf(step) + 7 * sharp.length - 2 * down,
    tieBack: lead === "~" ? {} : null,
    play: true,
    color: "#000000",
  };
}

function cursorOn(tracks) {
  let place = 0;
  const cursor = { track: 0, tempo: 2, nextMeasure() {} };
  const go = (to) => {
    const here = (tracks[cursor.track] || [])[(place = to)];
    Object.assign(cursor, { segment: here || null }, here);
  };
  return Object.assign(cursor, { rewind: () => go(0), next: () => go(place + 1) });
}
