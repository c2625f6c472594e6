// Adds the signs that decide how the bars of `written.js` are played: repeats, endings, jumps,
// ties, ornaments and 8va lines.
//
// MuseScore 3 shows a plug-in few of them, but can save a copy that has them all. MuseScore 4
// can't save a copy quietly, but shows more of them with each version. Both readers here tell
// which kinds of sign stayed hidden.

/* exported fromCopy, fromScore */

var START_REPEAT = 0x4 | 0x40; // bits of `BarLineType`; the second is a sign that faces both ways
var END_REPEAT = 0x8 | 0x40;
var OTTAVAS = ["8va", "8vb", "15ma", "15mb", "22ma", "22mb"];

/** `copy` is the text of a .mscx file. Users' words in it are escaped, so no tag is theirs. */
function fromCopy(bars, copy, division) {
  var staves = copy.split("<Score>")[1].split(/<Staff id="\d+">/); // a later score is a part
  staves = staves.filter(function (text) {
    return /<Measure[ >]/.test(text);
  });
  staves.forEach(function (text, staff) {
    var measures = text.split(/<Measure[ >]/).slice(1);
    measures = measures.filter(function (measure) {
      return !textOf("multiMeasureRest", measure);
    });
    measures.forEach(function (measure, index) {
      if (staff === 0) readRepeats(bars, index, measure);
      readHeads(bars[index].staves[staff].heads, measure);
      readLines(bars, index, staff, measure, division);
    });
  });
  return {};
}

function fromScore(bars, score) {
  var hidden = { endings: !score.spanners, trills: !score.spanners }; // before 4.7
  var measure = score.firstMeasure;
  bars.forEach(function (bar) {
    readBarLines(bar, measure);
    bar.staves.forEach(function (staff) {
      staff.heads.forEach(function (head) {
        readChord(head, staff.heads, hidden);
      });
    });
    listed(measure.elements).forEach(function (sign) {
      if (sign.name === "Marker") bar.labels.push(sign.label);
      if (sign.name === "Jump") {
        bar.jump = jump(sign.jumpTo, sign.playUntil, sign.continueAt, sign.playRepeats);
      }
    });
    measure = measure.nextMeasure;
  });
  listed(score.spanners).forEach(function (line) {
    var from = line.spannerTick.ticks;
    var until = from + line.spannerTicks.ticks;
    if (line.name === "Volta") addEnding(bars, from, until, line.volta_ending);
    if (line.name === "Trill") addTrill(bars, from, until, line.track);
  });
  return hidden;
}

function readBarLines(bar, measure) {
  for (var segment = measure.firstSegment; segment; segment = segment.nextInMeasure) {
    var line = segment.elementAt(0);
    var type = line && line.name === "BarLine" ? barLineBits(line) : 0;
    if (type & START_REPEAT && segment.tick === bar.tick) bar.opensRepeat = true;
    if (type & END_REPEAT && segment.tick > bar.tick) bar.times = measure.repeatCount;
  }
}

function readChord(head, heads, hidden) {
  var chord = head.chord;
  var staff = chord.staff;
  hidden.ties = head.note.tieBack === undefined; // before 3.3
  hidden.ornaments = !chord.articulations; // before 4.6
  hidden.ottavas = !(staff && staff.pitchOffset); // likewise
  if (!hidden.ottavas) head.octaves = staff.pitchOffset(chord.parent.fraction) / 12;
  // Some versions have the two kinds of tremolo under each other's name.
  listed(chord.articulations)
    .concat(chord.tremoloSingleChord || [], chord.tremoloTwoChord || [])
    .forEach(function (sign) {
      if (sign.name === "Ornament") head.ornate = true;
      if (!/^Tremolo/.test(sign.name)) return;
      var slashes = 1 + (sign.tremoloType % 5); // `TremoloType` has five for one chord, then for two
      addTremolo(head, heads, slashes, sign.name === "TremoloTwoChord");
    });
}

/** MuseScore 3.2 gives the type only by name. */
function barLineBits(line) {
  if (typeof line.barlineType === "number") return line.barlineType;
  var names = { "start-repeat": 0x4, "end-repeat": 0x8, "end-start-repeat": 0x40 };
  return names[line.subtypeName()] || 0;
}

function readRepeats(bars, index, measure) {
  var bar = bars[index];
  bar.opensRepeat = measure.indexOf("<startRepeat") >= 0;
  bar.times = Number(textOf("endRepeat", measure));
  elementsOf("Marker", measure).forEach(function (marker) {
    bar.labels.push(textOf("label", marker));
  });
  elementsOf("Jump", measure).forEach(function (text) {
    var labels = ["jumpTo", "playUntil", "continueAt"].map(function (tag) {
      return textOf(tag, text);
    });
    bar.jump = jump(labels[0], labels[1], labels[2], textOf("playRepeats", text) === "1");
  });
  linesOf("Volta", measure).forEach(function (volta) {
    // A bracket that ends with the piece ends within its last bar, not at the start of another.
    var end = bars[index + volta.measures];
    var until = end ? end.tick + (volta.wholes > 0 ? end.ticks : 0) : Infinity;
    addEnding(bars, bar.tick, until, textOf("endings", volta.text));
  });
}

function readHeads(heads, measure) {
  var count = 0;
  measure.split("</Chord>").forEach(function (chord) {
    elementsOf("Note", chord).forEach(function (note) {
      var head = heads[count++];
      head.tied = /<Spanner type="Tie">\s*<prev>/.test(note);
      if (/<subtype>ornament/.test(chord)) head.ornate = true;
      var kind = /<Tremolo>\s*<subtype>([rc]?)(\d*)/.exec(chord); // "r8" has one slash
      if (kind) addTremolo(head, heads, Math.round(Math.log(kind[2] || 32) / Math.LN2) - 2, kind[1] === "c");
    });
  });
}

function readLines(bars, index, staff, measure, division) {
  var bar = bars[index];
  var events = bar.staves[staff].events;
  linesOf("(?:Ottava|Trill)", measure).forEach(function (line) {
    var before = measure.slice(0, line.at).split(/<(?:Chord|Rest|RepeatMeasure)>/).length - 1;
    var from = before < events.length ? events[before].tick : bar.tick + bar.ticks;
    var end = bars[index + line.measures];
    var until = end ? end.tick + from - bar.tick + Math.round(4 * division * line.wholes) : Infinity;
    if (/^<Ottava/.test(line.text)) addOttava(bars, from, until, staff, textOf("subtype", line.text));
    else if (before < events.length) addTrill(bars, from, until, events[before].track);
  });
}

function jump(to, until, then, withRepeats) {
  return { to: to, until: until, then: then, withRepeats: Boolean(withRepeats) };
}

function addEnding(bars, from, until, passes) {
  bars.forEach(function (bar) {
    if (bar.tick >= from && bar.tick < until) {
      bar.endings = (String(passes).match(/\d+/g) || []).map(Number);
    }
  });
}

function addOttava(bars, from, until, staff, name) {
  var kind = OTTAVAS.indexOf(name);
  var octaves = kind < 0 ? 0 : (1 + (kind >> 1)) * (kind % 2 ? -1 : 1);
  headsUnder(bars, from, until, staff).forEach(function (head) {
    head.octaves = octaves;
  });
}

function addTrill(bars, from, until, track) {
  headsUnder(bars, from, until, Math.floor(track / 4)).forEach(function (head) {
    if (head.track === track) head.ornate = true;
  });
}

/** A tremolo on the chord of `first`, or `between` it and the next among the `heads` of its bar. */
function addTremolo(first, heads, slashes, between) {
  if (first.tremolo || first.early) return;
  first.tremolo = { slashes: slashes, turns: between ? 2 : 1, turn: 0 };
  heads.forEach(function (head) {
    if (!between || head.early || head.track !== first.track) return;
    if (head.tick === first.tick + first.ticks) head.tremolo = { slashes: slashes, turns: 2, turn: 1 };
  });
}

function headsUnder(bars, from, until, staff) {
  return bars.reduce(function (found, bar) {
    if (bar.tick >= until || bar.tick + bar.ticks <= from) return found;
    var under = bar.staves[staff].heads.filter(function (head) {
      return head.tick >= from && head.tick < until;
    });
    return found.concat(under);
  }, []);
}

/** The lines of one kind that start in a bar, each with how far away its end is. */
function linesOf(kind, measure) {
  var pattern = new RegExp("<" + kind + ">[\\s\\S]*?<next>([\\s\\S]*?)</next>", "g");
  var lines = [];
  for (var found = pattern.exec(measure); found; found = pattern.exec(measure)) {
    var fraction = (textOf("fractions", found[1]) || "0/1").split("/");
    lines.push({
      text: found[0],
      at: found.index,
      measures: Number(textOf("measures", found[1])),
      wholes: fraction[0] / fraction[1],
    });
  }
  return lines;
}

function elementsOf(tag, text) {
  return text.match(new RegExp("<" + tag + ">[\\s\\S]*?</" + tag + ">", "g")) || [];
}

function textOf(tag, text) {
  var found = new RegExp("<" + tag + ">([^<]*)<").exec(text);
  return found ? found[1] : "";
}

/** One of MuseScore's lists as an array. A version that lacks the list gives an empty one. */
function listed(list) {
  var items = [];
  for (var k = 0; list && k < list.length; k++) items.push(list[k]);
  return items;
}
