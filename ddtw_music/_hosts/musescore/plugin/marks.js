// The server's mistakes in the score's own terms: lines for the list, and colours for the heads.

/* exported linesOf, remarksOf, colour, COLOURS */

var COLOURS = { wrong: "#d42c40", extra: "#c77700", missing: "#1f6fd0" };

// A head's colour must tell what it was before, however the user has moved it since. So the last
// two digits of a mark count from its usual ones to a place in `oldColours`. Nobody sees that.
var oldColours = ["#000000"];
var MOST_OLD_COLOURS = 32;

var ORDINALS = ["1st", "2nd", "3rd"];

/** One line for each mistake in what is written, however often a repeat plays it. */
function linesOf(mistakes, performance, parts) {
  var sounds = {};
  performance.sounds.forEach(function (sound) {
    var key = keyOf(sound.note.onset, sound.pitch);
    sounds[key] = (sounds[key] || []).concat(sound);
  });
  var lines = [];
  var seen = {};
  mistakes.forEach(function (mistake) {
    var own = mistake.take ? sounds[keyOf(mistake.take.onset, mistake.take.pitch)] : [];
    // Judged as one part, a unison is one note, and the mistake is that of all who play it.
    own = own.filter(function (sound) {
      return mistake.part === null || sound.note.track === mistake.take_track;
    });
    var spot = own[0] || spotOf(mistake, performance, parts);
    var part = parts.length > 1 && parts[own[0] ? own[0].note.track : mistake.take_track];
    var whose = part ? part.name + ", " : "";
    var bar = spot.bar.written;
    var text = wordsOf(mistake);
    var key = [bar.tick, spot.ticks, whose, text].join();
    if (seen[key]) {
      seen[key].place = whose + placeOf(spot, false);
      return;
    }
    seen[key] = {
      status: mistake.status,
      text: text,
      place: whose + placeOf(spot, spot.bar.repeated && !performance.once),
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

/** The findings, placed by the score's bars. */
function remarksOf(findings, performance) {
  return findings.map(function (finding) {
    var place = " (at bar " + performance.barAt(finding.take_onset).written.number + " of this score)";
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

/** Where a missing note belongs: the nearest simple part of a beat, on the likeliest staff. */
function spotOf(mistake, performance, parts) {
  var time = mistake.take_onset;
  var best = null;
  performance.bars.forEach(function (bar) {
    var written = bar.written;
    var into = (time - bar.onset) / written.secondsPerTick;
    [4, 3].forEach(function (shares) {
      var step = written.beatTicks / shares;
      var ticks = Math.max(Math.min(step * Math.round(into / step), written.ticks - step), 0);
      // Triplets are the rarer, so they must fit clearly better.
      var error = Math.abs(ticks - into) * written.secondsPerTick * (shares === 3 ? 3 : 1);
      if (!best || error < best.error) best = { bar: bar, ticks: ticks, error: error, track: 0 };
    });
  });
  var nearest = Infinity;
  var part = parts[mistake.take_track];
  if (part) best.track = part.track;
  performance.sounds.forEach(function (sound) {
    if (part && sound.note.track !== mistake.take_track) return;
    // A second counts as much as a fourth.
    var gap = Math.abs(sound.pitch - mistake.reference.pitch) + 5 * Math.abs(sound.note.onset - time);
    if (gap < nearest) {
      nearest = gap;
      best.track = sound.heads[0].track - (sound.heads[0].track % 4);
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
