// The score as it is written: bars, and the noteheads in them. Times are MuseScore's ticks.
//
// A head holds MuseScore's own note, which is gone once the user deletes it. So a head's `note`
// may be touched only in the same turn of the event loop as the `read` that found it.

/* exported read */

var VOICES = 4;
var GRACE_AFTER = 0x20 | 0x40 | 0x80; // the bits of `NoteType` for grace notes after a chord
var STEPS = "FCGDAEB";
var STEP_SEMITONES = [5, 0, 7, 2, 9, 4, 11];
var ACCIDENTALS = ["bb", "b", "", "#", "##"];

/** `division` is the ticks in a quarter note. */
function read(score, division) {
  var bars = readBars(score, division);
  var cursor = score.newCursor();
  for (var track = 0; track < score.ntracks; track++) readTrack(cursor, track, bars);
  for (var k = 0; k < score.parts.length; k++) {
    if (score.parts[k].hasDrumStaff) silence(bars, score.parts[k]);
  }
  return bars;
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
function readTrack(cursor, track, bars) {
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
    last = element.name === "Chord" ? headsOf(element, tick, track) : [];
    Array.prototype.push.apply(staff.heads, last);
    for (k = 0; k <= (last.length ? element.graceNotes.length : 0); k++) staff.events.push(tick);
    if (element.name === "RepeatMeasure" || element.name === "MeasureRepeat") staff.echoes = 1;
  }
}

function headsOf(chord, tick, track) {
  var heads = [];
  var ticks = chord.duration.ticks;
  var graces = chord.graceNotes;
  var add = function (notes, early, after) {
    for (var k = 0; k < notes.length; k++) {
      var note = notes[k];
      heads.push({
        note: note,
        tick: tick,
        ticks: ticks,
        track: track,
        pitch: note.pitch, // as it sounds, also in a transposing part
        octaves: 0, // what an 8va line adds
        step: stepName(note.tpc1, note.pitch),
        early: early, // for a grace note, how many come from it to the beat that it leads to
        after: after,
        tied: Boolean(note.tieBack),
        ornate: isOrnate(chord),
        silent: !note.play,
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

function isOrnate(chord) {
  var signs = chord.articulations || []; // MuseScore 3 doesn't tell
  for (var k = 0; k < signs.length; k++) if (signs[k].name === "Ornament") return true;
  return false;
}

/** A tonal pitch class counts fifths, from -1 for F double flat. */
function stepName(tpc, pitch) {
  var step = (tpc + 1) % 7;
  var sharps = Math.floor((tpc + 1) / 7) - 2;
  var fits = (pitch - sharps - STEP_SEMITONES[step]) % 12 === 0 && Math.abs(sharps) <= 2;
  return fits ? { name: STEPS[step] + ACCIDENTALS[sharps + 2], sharps: sharps } : null;
}

function silence(bars, part) {
  bars.forEach(function (bar) {
    bar.staves.slice(part.startTrack / VOICES, part.endTrack / VOICES).forEach(function (staff) {
      staff.heads.forEach(function (head) {
        head.silent = true;
      });
    });
  });
}
