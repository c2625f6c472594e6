// Adds the signs that decide how the bars of `written.js` are played: repeats, endings, jumps,
// ties, ornaments and 8va lines.
//
// MuseScore 3 shows a plug-in few of them, but can save a copy that has them all. MuseScore 4
// can't save a copy quietly, but shows more of them.

/* exported fromCopy, fromScore */

var START_REPEAT = 0x4 | 0x40; // bits of `BarLineType`; the second is a sign that faces both ways
var END_REPEAT = 0x8 | 0x40;
var OTTAVAS = ["8va", "8vb", "15ma", "15mb", "22ma", "22mb"]; // in the order of `OttavaType`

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
      readOttavas(bars, index, staff, measure, division);
    });
  });
}

function fromScore(bars, score) {
  var measure = score.firstMeasure;
  bars.forEach(function (bar) {
    for (var segment = measure.firstSegment; segment; segment = segment.nextInMeasure) {
      var line = segment.elementAt(0);
      var type = line && line.name === "BarLine" ? barLineBits(line) : 0;
      if (type & START_REPEAT && segment.tick === bar.tick) bar.opensRepeat = true;
      if (type & END_REPEAT && segment.tick > bar.tick) bar.times = measure.repeatCount;
    }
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
    if (line.name === "Ottava") {
      addOttava(bars, from, until, Math.floor(line.track / 4), OTTAVAS[line.ottavaType]);
    }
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
      head.ornate = /<subtype>ornament|<Trill>|<Tremolo>/.test(chord);
    });
  });
}

function readOttavas(bars, index, staff, measure, division) {
  var bar = bars[index];
  linesOf("Ottava", measure).forEach(function (line) {
    var before = measure.slice(0, line.at).split(/<(?:Chord|Rest|RepeatMeasure)>/).length - 1;
    var events = bar.staves[staff].events;
    var from = before < events.length ? events[before] : bar.tick + bar.ticks;
    var end = bars[index + line.measures];
    var until = end ? end.tick + from - bar.tick + Math.round(4 * division * line.wholes) : Infinity;
    addOttava(bars, from, until, staff, textOf("subtype", line.text));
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
  bars.forEach(function (bar) {
    bar.staves[staff].heads.forEach(function (head) {
      if (head.tick >= from && head.tick < until) head.octaves = octaves;
    });
  });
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
