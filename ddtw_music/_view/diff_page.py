"""Two versions on the roll with their changes marked, as one HTML file that needs nothing else."""

from collections.abc import Sequence
from html import escape
from itertools import islice, takewhile
from string import Template
from typing import Any

from ddtw_music._diff import Overlay, Revision
from ddtw_music._escaping import printable
from ddtw_music._view import assets
from ddtw_music._view.bars import MOST_BARS, bars_from
from ddtw_music._view.payload import json_text

_SECONDS_PER_BEAT = 0.5  # the roll's zoom is made for seconds, so beats are drawn at this pace


def render_diff(revisions: Sequence[Revision], old_name: str, new_name: str) -> str:
    """Of a file of several tunes, those that changed are shown."""
    shown = [each for each in revisions if each.entries] or revisions[:1]
    names = [printable(old_name), printable(new_name)]
    text = "\n".join(entry.change.text for each in shown for entry in each.entries)
    return Template(assets.static_text("page.html")).substitute(
        title=escape(f"{names[1]}, changed from {names[0]}"),
        styles=assets.styles() + assets.static_text("diff.css"),
        fallback=f"<p>The roll needs JavaScript.</p><pre>{escape(text or 'The same music')}</pre>",
        scene=json_text({"names": names, "tunes": [_tune(each) for each in shown]}),
        script=assets.script("diff.js"),
    )


def _tune(revision: Revision) -> dict[str, Any]:
    """What `static/overlay.js` reads."""
    overlay, timeline = Overlay(revision), revision.versions.new.timeline

    def time(beat: float) -> float:
        return round(
            beat * _SECONDS_PER_BEAT if revision.has_bars else timeline.seconds_at(beat), 4
        )

    laid = list(overlay.notes())
    end = max((each.end for each in laid), default=0.0)
    lines = ((overlay.place(beat), number) for beat, number in bars_from(timeline, 0.0))
    bars = list(islice(takewhile(lambda line: line[0] <= end, lines), MOST_BARS + 1))
    is_barred = revision.has_bars and len(bars) <= MOST_BARS
    notes = {
        "pitch": [each.note.pitch for each in laid],
        "name": [each.note.name for each in laid],
        "velocity": [each.note.velocity for each in laid],
        "start": [time(each.start) for each in laid],
        "end": [time(each.end) for each in laid],
        **{key: [getattr(each, key) for each in laid] for key in ("part", "fate", "changes")},
        "isNew": [each.is_new for each in laid],
        "was": [each.partner for each in laid],
    }
    changes = [
        {
            **{"where": where, "words": cause.words, "kind": cause.kind},
            **{"start": time(start), "end": time(last)},
            "parts": [revision.versions.names[part] for part in sorted(cause.parts)],
        }
        for (where, cause, _), (start, last) in zip(revision.entries, overlay.spans(), strict=True)
    ]
    return {
        "notes": notes,
        "changes": changes,
        "parts": revision.versions.names,
        "bars": [(time(beat), number) for beat, number in bars] if is_barred else [],
    }
