// The score as it is written: bars, and the noteheads in them. Times are MuseScore's ticks.
//
// A head holds MuseScore's own `note` and `chord`, which are gone once the user deletes them. So
// they may be touched only in the same turn of the event loop as the `read` that found them.

/* exported read, partsOf */

var VOICES = 4;
var GRACE_AFTER = 0x20 | 0x40 | 0x80; // the bits of `NoteType` for grace notes after a chord
var STEPS = "FCGDAEB";
var STEP_SEMITONES = [5, 0, 7, 2, 9, 4, 11];
var ACCIDENTALS = ["bb", "b", "", "#", "##"];

/** `division` is the ticks in a quarter note. */
function read(score, division) {
  var bars = readBars(score, division);
  var cursor = score.newCursor();
  for (var k = 0; k < score.parts.length; k++) {
    var part = score.parts[k];
    var player = { number: k, isDrums: part.hasDrumStaff };
    for (var track = part.startTrack; track < part.endTrack; track++) {
      readTrack(cursor, track, player, bars);
    }
  }
  return bars;
}

/** Each part's first `track`, and the `name` that stands before it, numbered if others share it. */
function partsOf(score) {
  var parts = [];
  for (var k = 0; k < score.parts.length; k++) {
    var part = score.parts[k];
    var name = plain(part.longName) || plain(part.partName) || "Part " + (k + 1);
    parts.push({ name: name, track: part.startTrack });
  }
  return parts.map(function (part) {
    var alike = parts.filter(function (other) {
      return other.name === part.name;
    });
    var number = alike.length > 1 ? " " + (alike.indexOf(part) + 1) : "";
    return { name: part.name + number, track: part.track };
  });
}

/** A name comes with MuseScore's markup. */
function plain(text) {
  var signs = { "<sym>accidentalFlat</sym>": "♭", "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"' };
  var words = (text || "").replace(/<sym>\w*<\/sym>|<[^>]*>|&\w+;/g, function (markup) {
    return signs[markup] || "";
  });
  return words.replace(/\s+/g, " ").trim();
}

function readBars(score, division) {
  var bars = [];
  var number = 1;
  var cursor = score.newCursor();
  cursor.rewind(0);
  for (var measure = score.firstMeasure; measure; measure = measure.nextMeasure) {
    var ticks = measure.timesigActual.ticks;
    var staves = [];
    while (staves.length < score.nstaves) staves.push({ heads: [], events: [], echoes: 0 });
    number += measure.noOffset || 0;
    bars.push({
      tick: measure.firstSegment.tick,
      ticks: ticks,
      number: measure.irregular ? number - 1 : number++,
      beatTicks: (4 * division) / measure.timesigNominal.denominator,
      absentTicks: bars.length ? 0 : Math.max(measure.timesigNominal.ticks - ticks, 0),
      secondsPerTick: 1 / (cursor.tempo * division),
      staves: staves,
      // What `signs.js` fills in.
      opensRepeat: false,
      times: 0,
      endings: [],
      labels: [],
      jump: null,
    });
    if (measure.nextMeasure) cursor.nextMeasure();
  }
  return bars;
}

/** Heads are added in the order in which a saved score lists them, which `signs.js` counts on. */
function readTrack(cursor, track, player, bars) {
  var index = 0;
  var last = [];
  cursor.track = track;
  for (cursor.rewind(0); cursor.segment; cursor.next()) {
    var element = cursor.element;
    var tick = cursor.tick;
    if (!element) continue;
    while (index + 1 < bars.length && bars[index + 1].tick <= tick) index++;
    var staff = bars[index].staves[Math.floor(track / VOICES)];
    // In a tuplet the written length is too long, and the next note tells the true one.
    for (var k = 0; k < last.length; k++) last[k].ticks = Math.min(last[k].ticks, tick - last[k].tick);
    last = element.name === "Chord" ? headsOf(element, tick, track, player) : [];
    Array.prototype.push.apply(staff.heads, last);
    for (k = 0; k <= (last.length ? element.graceNotes.length : 0); k++) {
      staff.events.push({ tick: tick, track: track });
    }
    if (element.name === "RepeatMeasure") addEcho(bars, index, track, 1);
    if (element.name === "MeasureRepeat") addEcho(bars, index, track, element.subtype);
  }
}

/** A sign that repeats `count` bars stands in the middle one of its own, or just before that. */
function addEcho(bars, index, track, count) {
  var first = index - Math.floor((count - 1) / 2);
  bars.slice(first, first + count).forEach(function (bar) {
    bar.staves[Math.floor(track / VOICES)].echoes = count;
  });
}

function headsOf(chord, tick, track, player) {
  var heads = [];
  var ticks = chord.duration.ticks;
  var graces = chord.graceNotes;
  var add = function (notes, early, after) {
    for (var k = 0; k < notes.length; k++) {
      var note = notes[k];
      heads.push({
        note: note,
        chord: chord,
        tick: tick,
        ticks: ticks,
        track: track,
        part: player.number,
        pitch: note.pitch, // as it sounds, also in a transposing part
        step: stepName(note.tpc1, note.pitch),
        early: early, // for a grace note, how many come from it to the beat that it leads to
        after: after,
        tied: Boolean(note.tieBack),
        silent: player.isDrums || !note.play,
        // What `signs.js` fills in.
        octaves: 0, // what an 8va line adds
        ornate: false,
        tremolo: null, // its `slashes`, how many chords take `turns` in it, and this one's `turn`
      });
    }
  };
  var leading = 0;
  var trailing = 0;
  var isAfter = function (grace) {
    return Boolean(grace.notes[0].noteType & GRACE_AFTER);
  };
  for (var k = 0; k < graces.length; k++) leading += isAfter(graces[k]) ? 0 : 1;
  for (k = 0; k < graces.length; k++) {
    // MuseScore keeps those after a chord in reverse.
    if (isAfter(graces[k])) add(graces[k].notes, ++trailing, true);
    else add(graces[k].notes, leading--, false);
  }
  add(chord.notes, 0, false);
  return heads;
}

/** A tonal pitch class counts fifths, from -1 for F double flat. */
function stepName(tpc, pitch) {
  var step = (tpc + 1) % 7;
  var sharps = Math.floor((tpc + 1) / 7) - 2;
  var fits = (pitch - sharps - STEP_SEMITONES[step]) % 12 === 0 && Math.abs(sharps) <= 2;
  return fits ? { name: STEPS[step] + ACCIDENTALS[sharps + 2], sharps: sharps } : null;
}
