// Going to a line of the list: selecting its note, and bringing it into sight.
//
// MuseScore scrolls only for its own commands, and before 3.3 only they can select. So we step
// there as a user would with the keyboard. None of these commands enters the undo history.

/* exported goTo */

var MOST_STEPS = 2000;

/** `plugin` gives `cmd` and `curScore`. `line` is one of `marks.js`. */
function goTo(plugin, line) {
  var selection = plugin.curScore.selection;
  if (!selection.select) return stepTo(plugin, line);
  var target = elementAt(plugin.curScore, line);
  selection.select(target);
  plugin.cmd("next-chord");
  plugin.cmd("prev-chord");
  selection.select(target);
}

function stepTo(plugin, line) {
  var score = plugin.curScore;
  var step = function (command, isShort) {
    var here = selected(score);
    for (var k = 0; here && isShort(here) && k < MOST_STEPS; k++) {
      plugin.cmd(command);
      var before = here;
      here = selected(score);
      if (JSON.stringify(here) === JSON.stringify(before)) return;
    }
  };
  startNear(plugin, line.tick);
  step("prev-measure", function (here) {
    return here.barStart > line.tick;
  });
  step("next-measure", function (here) {
    return here.barEnd <= line.tick;
  });
  var staff = line.track - (line.track % 4);
  step("prev-track", function (here) {
    return here.track > staff;
  });
  step("next-track", function (here) {
    return here.track < staff;
  });
  step("next-chord", function (here) {
    return here.tick < line.tick || (here.tick === line.tick && here.grace && !line.grace);
  });
  step("prev-chord", function (here) {
    return here.tick > line.tick;
  });
  if (line.pitch < 0) return;
  plugin.cmd("top-chord");
  step("down-chord", function (here) {
    return here.track < line.track || (here.track === line.track && here.pitch > line.pitch);
  });
}

/** Each step takes a moment, so start from the selection or an end, whichever is the nearest. */
function startNear(plugin, tick) {
  var score = plugin.curScore;
  var here = selected(score);
  var toEnd = score.lastSegment.tick - tick;
  if (here && Math.abs(here.tick - tick) <= Math.min(tick, toEnd)) return;
  plugin.cmd("escape");
  plugin.cmd(tick < toEnd ? "first-element" : "last-element");
  for (var k = 0; !selected(score) && k < MOST_STEPS; k++) {
    plugin.cmd(tick < toEnd ? "next-element" : "prev-element");
  }
}

/** Where the selected note or rest is, or null if something else is selected. */
function selected(score) {
  var element = score.selection.elements.length === 1 && score.selection.elements[0];
  if (!element || (element.name !== "Note" && element.name !== "Rest")) return null;
  var segment = element;
  while (segment.name !== "Segment") segment = segment.parent;
  var measure = segment.parent;
  return {
    tick: segment.tick,
    track: element.track,
    pitch: element.pitch,
    grace: element.name === "Note" && element.parent.parent.name === "Chord",
    barStart: measure.firstSegment.tick,
    barEnd: measure.firstSegment.tick + measure.timesigActual.ticks,
  };
}

/** The line's note, or else the note or rest that sounds at its time. */
function elementAt(score, line) {
  var cursor = score.newCursor();
  var found = null;
  cursor.track = line.track;
  for (cursor.rewind(0); cursor.segment && cursor.tick <= line.tick; cursor.next()) {
    found = cursor.element || found;
  }
  if (!found || found.name !== "Chord") return found;
  for (var k = found.notes.length - 1; k > 0 && found.notes[k].pitch !== line.pitch; ) k--;
  return found.notes[k];
}
