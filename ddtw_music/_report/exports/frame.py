"""The verdicts as a pandas DataFrame."""

from typing import TYPE_CHECKING

from ddtw_music._errors import MusicError
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.tables import WORD_FIELDS, Words, pairs_array
from ddtw_music._report.values import STATUSES

if TYPE_CHECKING:
    import pandas


def verdicts_frame(analysis: Analysis) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise MusicError("to_dataframe needs pandas: pip install pandas") from None

    table = pairs_array(analysis)
    frame = pandas.DataFrame(table)
    frame["status"] = pandas.Categorical(table["status"], STATUSES)
    frame["loudness"] = frame["loudness"].astype("Int64")
    for number, side in enumerate(("reference", "take")):
        indices = table[f"{side}_index"]
        for column in (f"{side}_{field}" for field in ("index", "pitch", "bar", "velocity")):
            frame[column] = frame[column].astype("Int64").mask(indices == NO_NOTE)
        names = [note and note.name for note in analysis.notes_in(slice(None), number)]
        place = frame.columns.get_loc(f"{side}_pitch") + 1
        frame.insert(place, f"{side}_name", pandas.array(names, "string"))
    for field in WORD_FIELDS:
        words = map(getattr(Words(analysis), field), range(len(table)))
        frame.insert(
            frame.columns.get_loc("reference_metrical"), field, pandas.array(list(words), "string")
        )
    return frame
