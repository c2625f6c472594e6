// The differences that are no mistakes of the score: the notes of a written ornament, and what a
// sign would explain that this MuseScore hides from plug-ins. The panel names the bars of those.

/* exported sift */

// How far from its note an ornament may reach. More hides notes that are truly missing.
var ORNAMENT_SEMITONES = 2;
var NEAR_SECONDS = 0.15;
var QUICK_SECONDS = 0.3; // a longer note is not taken for part of an ornament that we can't see

var OF_THE_WAY = ["skipped", "repeat_not_taken", "repeated", "reordered", "partial"];

/** The report's `mistakes` and `findings` that stand, and `remarks`. `signs.js` gives `hidden`. */
function sift(report, performance, hidden) {
  var mistakes = withoutOrnaments(report.mistakes, performance.sounds);
  var findings = report.findings.filter(function (finding) {
    if (finding.kind === "octave") return !hidden.ottavas;
    return !(performance.once && isOfRepeats(finding, performance));
  });
  var remarks = [];
  var withhold = function (doubtful, why) {
    if (doubtful.length) remarks.push("Check " + barsOf(doubtful, performance) + " yourself: " + why);
    mistakes = without(mistakes, doubtful);
    findings = without(findings, doubtful);
  };
  var hides = function (signs) {
    return "this MuseScore hides " + signs + " from plug-ins.";
  };
  withhold(byTremolos(mistakes, findings, performance), "the reference has a tremolo at another speed.");
  if (hidden.ornaments && findings.some(isSkip)) remarks.push("A tremolo may be why: " + hides("those"));
  if (hidden.ottavas && findings.some(isOfOctaves)) remarks.push("An 8va line may be why: " + hides("those"));
  if (hidden.ottavas) withhold(octavesOff(mistakes), hides("8va lines"));
  if (hidden.ties) withhold(struckAgain(mistakes, performance), hides("ties"));
  if (hidden.ornaments) {
    var displaced = besideSkips(mistakes, findings.filter(isSkip), performance);
    withhold(quickRuns(mistakes, performance).concat(displaced), hides("ornaments and tremolos"));
  } else if (hidden.trills) withhold(quickRuns(mistakes, performance), hides("trill lines"));
  if (performance.once) {
    withhold(atTurns(mistakes, performance), hides("endings"));
    remarks.push("Each bar is checked once, as repeats can't be played out without the endings.");
  }
  return { mistakes: mistakes, findings: findings, remarks: remarks };
}

function without(items, unwanted) {
  return items.filter(function (item) {
    return unwanted.indexOf(item) < 0;
  });
}

function isSkip(finding) {
  return finding.kind === "skipped";
}

/** The index of the played bar in which a mistake or a finding lies. */
function placeOf(item, performance) {
  return performance.bars.indexOf(performance.barAt(item.take_onset));
}

function withoutOrnaments(mistakes, sounds) {
  var ornate = sounds.filter(function (sound) {
    return sound.heads.some(function (head) {
      return head.ornate || head.tremolo;
    });
  });
  return mistakes.filter(function (mistake) {
    return !ornate.some(function (sound) {
      if (!mistake.take) return adorns(mistake, sound, 0);
      var isIt = sound.pitch === mistake.take.pitch && Math.abs(sound.note.onset - mistake.take.onset) < 1e-5;
      return isIt && sound.filler && isInPart(mistake, sound);
    });
  });
}

/** Whether a missing note fits an ornament on a sound. Its own pitch may lie `spread` further. */
function adorns(mistake, sound, spread) {
  var step = Math.abs(sound.pitch - mistake.reference.pitch);
  var into = mistake.take_onset - sound.note.onset;
  var margin = NEAR_SECONDS + (step ? 0 : spread);
  var during = into > -margin && into < sound.note.duration + margin;
  return during && step <= ORNAMENT_SEMITONES && isInPart(mistake, sound);
}

function isInPart(mistake, sound) {
  return mistake.take_track === null || mistake.take_track === sound.note.track;
}

/** Any ornament adds at least two notes to the one that is written, and only its last may be long. */
function quickRuns(mistakes, performance) {
  var missing = mistakes.filter(function (mistake) {
    return !mistake.take;
  });
  return performance.sounds.reduce(function (found, sound) {
    var own = missing.filter(function (mistake) {
      return adorns(mistake, sound, sound.note.duration); // as in a tremolo with its neighbour
    });
    var slow = own.filter(function (mistake) {
      return mistake.reference.duration > QUICK_SECONDS;
    });
    return own.length > 1 && slow.length <= 1 ? found.concat(own) : found;
  }, []);
}

/** With other strokes than ours, the server loses its way. All in and beside those bars is in doubt. */
function byTremolos(mistakes, findings, performance) {
  var near = {};
  performance.bars.forEach(function (bar, k) {
    if (bar.trembles) near[k - 1] = near[k] = near[k + 1] = true;
  });
  var doubtful = {};
  var lost = findings.filter(function (finding) {
    return (isSkip(finding) || finding.kind === "stray") && near[placeOf(finding, performance)];
  });
  lost.forEach(function (finding) {
    var k = placeOf(finding, performance);
    while (near[k - 1]) k--;
    for (; near[k]; k++) doubtful[k] = true;
  });
  return lost.concat(
    mistakes.filter(function (mistake) {
      return lost.length && doubtful[placeOf(mistake, performance)];
    })
  );
}

/** A hidden tremolo may pass for a passage that is skipped. The bars in its place then seem extra. */
function besideSkips(mistakes, skips, performance) {
  var places = mistakes.map(function (mistake) {
    return placeOf(mistake, performance);
  });
  var hasExtra = {};
  mistakes.forEach(function (mistake, k) {
    if (mistake.status === "extra") hasExtra[places[k]] = true;
  });
  var doubtful = {};
  skips.forEach(function (skip) {
    var place = placeOf(skip, performance);
    for (var k = place; k === place || hasExtra[k]; k--) doubtful[k] = hasExtra[k];
    for (k = place + 1; hasExtra[k]; k++) doubtful[k] = true;
  });
  return mistakes.filter(function (_, k) {
    return doubtful[places[k]];
  });
}

/** In a chord, a note in another octave may come as one that is missing and one that is extra. */
function octavesOff(mistakes) {
  var fits = function (written, heard) {
    if (!written.take || !heard.reference || written.part !== heard.part) return false;
    var gap = written.take.pitch - heard.reference.pitch;
    return gap && gap % 12 === 0 && Math.abs(written.take_onset - heard.take_onset) < NEAR_SECONDS;
  };
  return mistakes.filter(function (mistake) {
    return mistakes.some(function (other) {
      return fits(mistake, other) || fits(other, mistake);
    });
  });
}

function struckAgain(mistakes, performance) {
  return mistakes.filter(function (mistake) {
    if (mistake.status !== "extra") return false;
    return performance.sounds.some(function (sound) {
      var gap = mistake.take.onset - sound.note.onset - sound.note.duration;
      return sound.pitch === mistake.take.pitch && Math.abs(gap) < 1e-3;
    });
  });
}

/** At a repeat sign or a jump the reference has more notes, and a tie may lead into an ending. */
function atTurns(mistakes, performance) {
  var turns = performance.bars.filter(function (bar) {
    return bar.written.times || bar.written.jump;
  });
  var onsets = performance.sounds.map(function (sound) {
    return sound.note.onset;
  });
  return turns.reduce(function (found, bar) {
    var end = bar.onset + bar.written.ticks * bar.written.secondsPerTick - 1e-3;
    var last = -Infinity;
    var next = Infinity;
    onsets.forEach(function (onset) {
      if (onset < end) last = Math.max(last, onset);
      else next = Math.min(next, onset);
    });
    return found.concat(
      mistakes.filter(function (mistake) {
        if (mistake.status === "wrong") return false;
        var from = mistake.take ? end : last - 1e-3;
        return mistake.take_onset >= from && mistake.take_onset <= next + 1e-3;
      })
    );
  }, []);
}

/** Whether playing each bar once may be the cause. The way back may be found anywhere in a repeat. */
function isOfRepeats(finding, performance) {
  if (OF_THE_WAY.indexOf(finding.kind) < 0) return false;
  var sounds = performance.sounds;
  var here = placeOf(finding, performance);
  var around = performance.bars.slice(Math.max(here - 1, 0), here + 1);
  if (finding.kind === "partial") around.push(sounds[sounds.length - 1].bar);
  return around.some(function (bar) {
    return bar.repeated || bar.written.jump;
  });
}

function isOfOctaves(finding) {
  return /transposed/.test(finding.kind) && /octave/.test(finding.text);
}

function barsOf(mistakes, performance) {
  var numbers = [];
  mistakes.forEach(function (mistake) {
    var number = performance.barAt(mistake.take_onset).written.number;
    if (numbers.indexOf(number) < 0) numbers.push(number);
  });
  numbers.sort(function (a, b) {
    return a - b;
  });
  var runs = numbers.map(function (number, k) {
    if (numbers[k - 1] !== number - 1) return (k ? ", " : "") + number;
    return numbers[k + 1] === number + 1 ? "" : "–" + number;
  });
  return (numbers.length > 1 ? "bars " : "bar ") + runs.join("");
}
