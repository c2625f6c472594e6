import os
import subprocess
import sys
import textwrap
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mido
import pytest

from ddtw_music import MusicError, MusicWarning, compare, find, rank, read_melody
from ddtw_music._corpus import workers
from tests.music.report.helpers import bars, pitches, played, saved, written

TUNE = pitches()
ORDER = ["perfect", "slip", "slips", "half", "other", "broken"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    saved(written(TUNE), folder / "reference.mid")
    takes = {
        "perfect": TUNE,
        "slip": [pitch + (k == 9) for k, pitch in enumerate(TUNE)],
        "slips": [pitch + (k % 9 == 4) for k, pitch in enumerate(TUNE)],
        "half": bars(TUNE, 1, 8),
        "other": pitches(seed=9),
    }
    for name, tune in takes.items():
        saved(played(tune, 1.1), folder / f"{name}.mid")
    (folder / "broken.mid").touch()
    return folder


def test_a_class_is_ordered_by_how_much_of_the_piece_is_right(folder):
    standings = rank(folder / "reference.mid", folder)
    assert [Path(standing.file).stem for standing in standings] == ORDER
    assert [standing.passed for standing in standings] == [True] + [False] * 5
    assert [standing.error for standing in standings] == [None] * 5 + ["the file is empty"]


def test_a_standing_has_the_figures_of_the_report(folder):
    options = {"encoding": "frames", "transpose": "auto", "voice": "top"}
    [standing] = rank(folder / "reference.mid", folder / "slips.mid", **options)
    report = compare(folder / "reference.mid", folder / "slips.mid", **options)
    for name in "accuracy", "steadiness", "coverage", "summary", "distance", "findings":
        assert getattr(standing, name) == getattr(report, name)
    assert standing.tempo_ratio == report.tempo_ratio


def test_a_take_may_go_on_past_the_bars_that_are_owed(folder):
    reference = read_melody(folder / "reference.mid", bars=(1, 4))
    [standing] = rank(reference, folder / "perfect.mid")
    assert standing.summary == compare(reference, folder / "perfect.mid").summary
    assert standing.passed


def test_takes_may_be_objects_and_a_file_named_twice_counts_once(folder):
    takes = [played(TUNE[:-1]), mido.MidiFile(folder / "perfect.mid"), *[folder / "half.mid"] * 2]
    names = [Path(standing.file).name for standing in rank(written(TUNE), takes)]
    assert names == ["perfect.mid", "#0", "half.mid"]
    assert len(rank(written(TUNE), takes[1])) == 1


def test_nothing_to_read_is_an_error(folder, tmp_path):
    for takes, cause in (
        (tmp_path, "holds no music"),
        ([], "no files"),
        (folder / "broken.mid", "empty"),
    ):
        with pytest.raises(MusicError, match=cause):
            rank(written(TUNE), takes)


def test_a_workers_warning_reaches_the_caller(folder, tmp_path):
    (tmp_path / "cut.mid").write_bytes((folder / "perfect.mid").read_bytes()[:-40])
    with ThreadPoolExecutor(2) as threads, pytest.warns(MusicWarning, match="cut.mid: "):
        rank(written(TUNE), tmp_path, executor=threads)


def both(folder, executor=None):
    with warnings.catch_warnings(action="ignore", category=MusicWarning):
        hits = find(bars(TUNE, 2, 4), folder, executor=executor)
    assert len(hits) >= 4
    return rank(folder / "reference.mid", folder, executor=executor), hits


def test_threads_give_the_same_results(folder):
    with ThreadPoolExecutor(3) as threads:
        assert both(folder, threads) == both(folder)


def test_a_local_dask_cluster_gives_the_same_results(folder):
    distributed = pytest.importorskip("distributed")
    expected = both(folder)
    # Every port that the cluster opens is on loopback, those of its status pages too.
    pages = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", **pages
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        assert both(folder, client.get_executor()) == expected


@pytest.mark.skipif(os.cpu_count() == 1, reason="one core needs no other process")
def test_a_script_without_a_main_guard_can_use_all_cores(folder, tmp_path):
    script = """
        import multiprocessing, os, pathlib, sys, time
        import ddtw_music
        from ddtw_music._corpus import workers

        class Meeting:
            "This process waits in its first take until a helper has begun a second one."

            here, log = os.getpid(), sys.argv[2]

            def run(self, previous, note, following):
                if os.getpid() != self.here and previous is None:
                    with open(self.log, "a") as log:
                        log.write(".")
                while os.getpid() == self.here and os.path.getsize(self.log) < 3:
                    time.sleep(0.05)
                return note.pitch, 1

        print("started")
        workers._WORTH_PROCESSES_SECONDS = 0
        standings = ddtw_music.rank(sys.argv[1] + "/reference.mid", sys.argv[1], encoding=Meeting())
        print(*(pathlib.Path(each.file).stem for each in standings))
        print(multiprocessing.active_children())
    """
    (tmp_path / "script.py").write_text(textwrap.dedent(script))
    (tmp_path / "log").touch()
    call = [sys.executable, tmp_path / "script.py", folder, tmp_path / "log"]
    done = subprocess.run(call, capture_output=True, text=True, timeout=180)
    assert (done.stdout.splitlines(), done.stderr) == (["started", " ".join(ORDER), "[]"], "")


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_helpers_that_come_too_late_are_stopped_in_silence(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES_SECONDS", -1)
    standings = rank(written(TUNE), [played(TUNE)] * 12)
    assert [standing.passed for standing in standings] == [True] * 12


def test_work_that_no_helper_can_take_is_done_all_the_same(folder, monkeypatch):
    class Locked:
        lock = threading.Lock()  # which can't be pickled

        def run(self, previous, note, following):
            return note.pitch, 1

    monkeypatch.setattr(workers, "_WORTH_PROCESSES_SECONDS", 0)
    standings = rank(folder / "reference.mid", folder, encoding=Locked())
    assert [Path(standing.file).stem for standing in standings] == ORDER
