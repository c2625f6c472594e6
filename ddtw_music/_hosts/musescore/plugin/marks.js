// The server's mistakes in the score's own terms: lines for the list, and colours for the heads.

/* exported linesOf, remarksOf, colour, COLOURS */

var COLOURS = { wrong: "#d42c40", extra: "#c77700", missing: "#1f6fd0" };

// A head's colour must tell what it was before, however the user has moved it since. So the last
// two digits of a mark count from its usual ones to a place in `oldColours`. Nobody sees that.
var oldColours = ["#000000"];
var MOST_OLD_COLOURS = 32;

// How far from its note an ornament may reach. More hides notes that are truly missing.
var ORNAMENT_SEMITONES = 2;
var ORNAMENT_SECONDS = 0.15;

var ORDINALS = ["1st", "2nd", "3rd"];

/** One line for each mistake in what is written, however often a repeat plays it. */
function linesOf(mistakes, performance) {
  var sounds = {};
  performance.sounds.forEach(function (sound) {
    var key = keyOf(sound.note.onset, sound.pitch);
    sounds[key] = (sounds[key] || []).concat(sound);
  });
  var ornate = performance.sounds.filter(function (sound) {
    return sound.heads[0].ornate;
  });
  var lines = [];
  var seen = {};
  mistakes.forEach(function (mistake) {
    if (!mistake.take && isOrnament(mistake, ornate)) return;
    var own = mistake.take ? sounds[keyOf(mistake.take.onset, mistake.take.pitch)] : [];
    var spot = own[0] || spotOf(mistake, performance);
    var bar = spot.bar.written;
    var text = wordsOf(mistake);
    var key = [bar.tick, spot.ticks, text].join();
    if (seen[key]) {
      seen[key].place = placeOf(spot, false);
      return;
    }
    seen[key] = {
      status: mistake.status,
      text: text,
      place: placeOf(spot, spot.bar.repeated),
      tick: bar.tick + spot.ticks,
      track: own[0] ? own[0].heads[0].track : spot.track,
      pitch: own[0] ? own[0].heads[0].pitch : -1,
      grace: Boolean(own[0] && own[0].note.grace),
      heads: own.reduce(function (keys, sound) {
        return keys.concat(sound.heads.map(headKey));
      }, []),
    };
    lines.push(seen[key]);
  });
  return lines.sort(function (a, b) {
    return a.tick - b.tick || a.track - b.track || a.pitch - b.pitch;
  });
}

/** The findings, placed by the score's bars. The server knows only the seconds that we sent. */
function remarksOf(findings, performance) {
  return findings.map(function (finding) {
    var bar = performance.bars[0];
    performance.bars.forEach(function (each) {
      if (each.onset <= finding.take_onset + 1e-6) bar = each;
    });
    var place = " (at bar " + bar.written.number + " of this score)";
    return finding.text.replace(/ \([^()]* in the take\)/, place);
  });
}

/** The server's words for an extra note are for a player: "D4 struck twice". */
function wordsOf(mistake) {
  if (mistake.status === "extra") return "Extra " + mistake.take.name;
  return (mistake.status === "missing" ? "Missing " : "") + mistake.text;
}

/** Mark the heads that `lines` name, and give all others their old colours, as one undo step. */
function colour(score, bars, lines) {
  var statuses = {};
  lines.forEach(function (line) {
    line.heads.forEach(function (key) {
      statuses[key] = line.status;
    });
  });
  var changes = [];
  bars.forEach(function (bar) {
    bar.staves.forEach(function (staff) {
      staff.heads.forEach(function (head) {
        var now = String(head.note.color);
        var wanted = marked(unmarked(now), statuses[headKey(head)]);
        if (wanted !== now) changes.push({ note: head.note, colour: wanted });
      });
    });
  });
  if (!changes.length) return;
  score.startCmd();
  changes.forEach(function (change) {
    change.note.color = change.colour;
  });
  score.endCmd();
}

function marked(old, status) {
  if (!status) return old;
  if (oldColours.indexOf(old) < 0) oldColours.push(old);
  var place = oldColours.indexOf(old);
  if (place >= MOST_OLD_COLOURS) return old;
  return "#" + (numberOf(COLOURS[status]) + place).toString(16);
}

function unmarked(now) {
  for (var status in { wrong: true, extra: true }) {
    var place = numberOf(now) - numberOf(COLOURS[status]);
    if (place >= 0 && place < MOST_OLD_COLOURS) return oldColours[place] || oldColours[0];
  }
  return now;
}

function numberOf(colour) {
  return parseInt(colour.slice(1), 16);
}

/** Whether a note that only the reference has is how it plays a trill, turn or tremolo. */
function isOrnament(mistake, ornate) {
  return ornate.some(function (sound) {
    var into = mistake.take_onset - sound.note.onset;
    var during = into > -ORNAMENT_SECONDS && into < sound.note.duration + ORNAMENT_SECONDS;
    return during && Math.abs(sound.pitch - mistake.reference.pitch) <= ORNAMENT_SEMITONES;
  });
}

/** Where a missing note belongs: the nearest simple part of a beat, on the likeliest staff. */
function spotOf(mistake, performance) {
  var time = mistake.take_onset;
  var best = null;
  performance.bars.forEach(function (bar) {
    var written = bar.written;
    var into = (time - bar.onset) / written.secondsPerTick;
    [4, 3].forEach(function (parts) {
      var step = written.beatTicks / parts;
      var ticks = Math.max(Math.min(step * Math.round(into / step), written.ticks - step), 0);
      // Triplets are the rarer, so they must fit clearly better.
      var error = Math.abs(ticks - into) * written.secondsPerTick * (parts === 3 ? 3 : 1);
      if (!best || error < best.error) best = { bar: bar, ticks: ticks, error: error, track: 0 };
    });
  });
  var nearest = Infinity;
  performance.sounds.forEach(function (sound) {
    // A second counts as much as a fourth.
    var gap = Math.abs(sound.pitch - mistake.reference.pitch) + 5 * Math.abs(sound.note.onset - time);
    if (gap < nearest) {
      nearest = gap;
      best.track = 4 * sound.note.track;
    }
  });
  return best;
}

function placeOf(spot, withVisit) {
  var bar = spot.bar.written;
  var beat = Math.round(100 * (1 + (bar.absentTicks + spot.ticks) / bar.beatTicks)) / 100;
  var visit = " (" + (ORDINALS[spot.bar.visit - 1] || spot.bar.visit + "th") + " time)";
  return "bar " + bar.number + (withVisit ? visit : "") + ", beat " + beat;
}

function keyOf(onset, pitch) {
  return Math.round(1e6 * onset) + " " + pitch;
}

function headKey(head) {
  return [head.tick, head.track, head.early, head.pitch].join();
}
