// The written bars as they are played: repeats and jumps taken, and tied notes joined.

/* exported play */

var GRACE_SECONDS = 0.06;
var MOST_SLASHES = 3; // a tremolo with more, or a roll, is played no quicker
var MOST_VISITS = 32; // to one bar. Signs that lead round in a circle end there.

/**
 * The `bars` in playing order, and the `sounds`: each a `note` for the server, and its `heads`.
 *
 * If the endings are `hidden`, a repeat would play the first one too often. Then each bar is played
 * `once`, which only leaves out some of the piece.
 */
function play(written, hidden, division) {
  var whole = playingOrder(written);
  var once = Boolean(hidden.endings) && written.some(endsRepeat);
  var performance = { bars: [], sounds: [], once: once, barAt: barAt };
  var ringing = {}; // by pitch, the sounds that a tie may go on from
  var visits = [];
  var seconds = 1; // room for grace notes before the first beat
  (once ? written.map(indexOfItem) : whole).forEach(function (index, count, order) {
    visits[index] = (visits[index] || 0) + 1;
    var bar = { written: written[index], onset: seconds, visit: visits[index] };
    bar.repeated = whole.indexOf(index) !== whole.lastIndexOf(index);
    performance.bars.push(bar);
    var passed = count ? order[count - 1] + 1 : index; // the bar that follows the last on paper
    if (passed < index && written[passed].endings.length) copyTies(written, passed, index);
    headsIn(written, index).forEach(function (each) {
      if (each.head.tremolo) tremble(each.head, each.ticks, bar, division, performance.sounds);
      else strike(each.head, each.ticks, bar, ringing, performance.sounds);
    });
    seconds += bar.written.ticks * bar.written.secondsPerTick;
  });
  return performance;
}

function endsRepeat(bar) {
  return bar.times > 0;
}

function indexOfItem(_, index) {
  return index;
}

/** A performance's method. The server knows only the seconds that we sent. */
function barAt(seconds) {
  return this.bars.reduce(function (found, bar) {
    return bar.onset <= seconds + 1e-6 ? bar : found;
  });
}

/** MuseScore 3 can draw a tie only into the first ending, though it leads into the others too. */
function copyTies(written, first, later) {
  var tiedIn = headsIn(written, first).filter(function (each) {
    return each.ticks === 0 && each.head.tied;
  });
  headsIn(written, later).forEach(function (each) {
    tiedIn.forEach(function (model) {
      var isAlike = model.head.pitch === each.head.pitch && model.head.track === each.head.track;
      if (each.ticks === 0 && isAlike) each.head.tied = true;
    });
  });
}

/** The heads that sound in a bar, with their `ticks` into it, in order. */
function headsIn(written, index) {
  var found = [];
  written[index].staves.forEach(function (_, staff) {
    var source = index; // a bar-repeat sign plays the bars before it
    for (var back; (back = written[source].staves[staff].echoes) && back <= source; ) source -= back;
    written[source].staves[staff].heads.forEach(function (head) {
      if (!head.silent) found.push({ head: head, ticks: head.tick - written[source].tick });
    });
  });
  return found.sort(function (a, b) {
    return a.ticks - b.ticks || b.head.early - a.head.early || a.head.track - b.head.track;
  });
}

function strike(head, ticks, bar, ringing, sounds) {
  var pitch = head.pitch + 12 * head.octaves;
  if (pitch < 0 || pitch > 127) return;
  var pace = bar.written.secondsPerTick;
  var beat = bar.onset + pace * (ticks + (head.after ? head.ticks : 0));
  var onset = Math.max(beat - head.early * GRACE_SECONDS, 0);
  var end = head.early ? onset + GRACE_SECONDS : beat + pace * head.ticks;

  // A tie holds only if its first note was just played, which into a repeat it may not be.
  var alike = (ringing[pitch] || []).filter(function (sound) {
    return sound.note.onset + sound.note.duration > onset - GRACE_SECONDS * 1.5;
  });
  var tiedFrom = alike.filter(function (sound) {
    return head.tied && sound.note.onset < onset && sound.note.track === head.part;
  });
  var sound = tiedFrom.filter(function (each) {
    return each.heads[0].track === head.track;
  });
  sound = sound.pop() || tiedFrom.pop();
  if (sound) {
    sound.note.duration = Math.max(sound.note.duration, end - sound.note.onset);
    sound.heads.push(head);
    return;
  }
  var note = {
    pitch: spelled(head, pitch),
    onset: Math.round(1e6 * onset) / 1e6,
    duration: end - onset,
    track: head.part,
    grace: head.early > 0,
  };
  sound = { note: note, pitch: pitch, heads: [head], bar: bar, ticks: ticks };
  ringing[pitch] = alike.concat(sound);
  sounds.push(sound);
}

/**
 * A tremolo is played out, as its many notes in a recording would look like a passage of their own.
 * All strokes but the first are `filler`, since nobody counts them.
 */
function tremble(head, ticks, bar, division, sounds) {
  var tremolo = head.tremolo;
  bar.trembles = true;
  var whole = head.ticks * tremolo.turns;
  var beamed = division; // a note's own flags count as slashes
  while (beamed > whole) beamed /= 2;
  var step = beamed / Math.pow(2, Math.min(tremolo.slashes, MOST_SLASHES));
  var start = ticks - tremolo.turn * head.ticks;
  var stroke = Object.create(head, { ticks: { value: step }, tied: { value: false } });
  for (var k = tremolo.turn; k * step < whole || k === tremolo.turn; k += tremolo.turns) {
    var own = [];
    strike(stroke, start + k * step, bar, {}, own);
    if (!own.length) return;
    own[0].filler = k > tremolo.turn || head.tied;
    own[0].ticks = ticks; // where it is written
    sounds.push(own[0]);
  }
}

function spelled(head, pitch) {
  if (!head.step || pitch < 12) return pitch;
  return head.step.name + (Math.floor((pitch - head.step.sharps) / 12) - 1);
}

/** The indices of the bars as they are played, by MuseScore's meaning of the signs. */
function playingOrder(bars) {
  var order = [];
  var jumped = {};
  var jump = null; // the one that led here, with the bar that it stands `from`
  var opening = 0;
  var pass = 1;
  var index = 0;
  while (index >= 0 && index < bars.length && order.length < MOST_VISITS * bars.length) {
    var bar = bars[index];
    var straight = jump && !jump.withRepeats && index <= jump.from;
    var leftEndings = index > 0 && bars[index - 1].endings.length && !bar.endings.length;
    if (index !== opening && (bar.opensRepeat || leftEndings)) {
      opening = index;
      pass = 1;
    }
    var wanted = straight ? lastPass(bars, index) : pass;
    if (bar.endings.length && bar.endings.indexOf(wanted) < 0) {
      index++;
      continue;
    }
    order.push(index);

    var next = index + 1;
    if (bar.times && !straight && (pass < bar.times || pass < lastPass(bars, index))) {
      index = opening;
      pass++;
      continue;
    }
    if (jump && bar.labels.indexOf(jump.until) >= 0) {
      next = labelled(bars, jump.then, index + 1); // nowhere, after "Fine"
      jump = null;
    } else if (bar.jump && !jumped[index] && labelled(bars, bar.jump.to, 0) >= 0) {
      jumped[index] = true;
      jump = Object.create(bar.jump, { from: { value: index } });
      next = labelled(bars, jump.to, 0);
    }
    if (bar.times || next !== index + 1) {
      opening = next;
      pass = 1;
    }
    index = next;
  }
  return order;
}

/** The highest number on the brackets that stand together with this bar's. */
function lastPass(bars, index) {
  var last = 0;
  for (var k = index; k < bars.length && bars[k].endings.length; k++) {
    if (k > index && bars[k].opensRepeat) break;
    last = Math.max.apply(null, bars[k].endings.concat(last));
  }
  return last;
}

function labelled(bars, label, from) {
  if (label === "start") return 0;
  for (var k = from; label && k < bars.length; k++) {
    if (bars[k].labels.indexOf(label) >= 0) return k;
  }
  return -1;
}
