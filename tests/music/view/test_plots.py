import subprocess
import sys
from dataclasses import replace

import pytest
from matplotlib import image, pyplot
from matplotlib.figure import Figure

from ddtw_music import Melody, MusicError, compare
from ddtw_music._cli import main
from ddtw_music._model import timeline_of
from ddtw_music._view.plots import save_plot
from tests.music.view.takes import EXAMPLE, report_of, tune


def test_each_picture_goes_on_the_axes_given_for_it():
    report, figure = report_of("example"), Figure()
    rolls, path, tempo = axes = figure.subplots(3)
    assert report.plot(axes) is figure
    signs = {line.get_label(): line for line in rolls.lines}
    assert list(signs) == ["wrong", "missing", "extra"]
    assert len({line.get_marker() for line in signs.values()}) == 3
    assert report.take[6].onset < signs["wrong"].get_xdata()[0] < report.take[6].end
    assert sum(len(boxes.get_paths()) for boxes in rolls.collections) == 124
    assert (path.lines[0].get_xydata() == report.path[:, ::-1]).all()
    assert tempo.lines[0].get_ydata() == pytest.approx(report.tempo_curve["ratio"])
    assert figure.axes == list(axes)


def test_pictures_can_be_left_out():
    figure = Figure()
    rolls, tempo = figure.subfigures(2)[0].subplots(2)
    assert report_of("example").plot(rolls) is figure
    assert rolls.collections and not tempo.lines
    report_of("example").plot([None, None, tempo])
    assert tempo.lines


def test_without_axes_pyplot_gets_a_new_figure():
    pyplot.switch_backend("agg")
    figure = report_of("example").plot()
    assert figure is pyplot.gcf() and len(figure.axes) == 3
    pyplot.close(figure)


@pytest.mark.parametrize("axes", ["rolls", [], [None], Figure(), Figure().subplots(6)])
def test_what_is_no_axes_is_refused(axes):
    with pytest.raises(MusicError, match="axes must be a matplotlib Axes"):
        report_of("example").plot(axes)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["reordered", "again", "unrelated", "both empty", "hostile names"])
def test_awkward_reports_are_drawn_without_a_warning(kind, tmp_path):
    save_plot(report_of(kind), tmp_path / "plot.png")
    assert image.imread(tmp_path / "plot.png").std() > 0


def test_the_command_writes_the_format_of_the_ending_and_refuses_others(tmp_path, capsys):
    command = ["compare", *map(str, EXAMPLE), "--plot"]
    assert main([*command, str(tmp_path / "plot.PDF")]) == 0
    assert (tmp_path / "plot.PDF").read_bytes().startswith(b"%PDF")
    assert main([*command, str(tmp_path / "plot.mid")]) == 2
    assert "must end in one of .png" in capsys.readouterr().err
    assert not (tmp_path / "plot.mid").exists()


def test_without_the_extras_the_page_works_and_the_rest_names_what_to_install(tmp_path):
    program = f"""
import sys
sys.modules["matplotlib"] = sys.modules["anywidget"] = None
from ddtw_music import MelodyEditor
from ddtw_music._cli import main
files = {list(map(str, EXAMPLE))}
try:
    MelodyEditor(*files).widget()
except ImportError as error:
    print(error)
assert main(["compare", *files, "--html", "page.html"]) == 0
sys.exit(main(["compare", *files, "--plot", "plot.png"]))
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert run.returncode == 2, run.stderr
    assert b"pip install anywidget" in run.stdout
    assert run.stderr.strip().endswith(b"pip install matplotlib")
    assert b"Traceback" not in run.stderr


def test_tempo_and_loudness_are_drawn_by_bar_beside_the_reference():
    line = tune(16)
    take = [replace(n, onset=1.25 * n.onset, velocity=40 + 10 * n.bar) for n in line]
    line = Melody([replace(n, velocity=80 + n.bar) for n in line], timeline=timeline_of(line))
    tempo, loudness = Figure().subplots(2)
    compare(line, take).plot([None, None, None, tempo, loudness])
    drawn = [list(each.get_data().values) for each in (*tempo.patches, *loudness.patches)]
    assert drawn == [
        pytest.approx(row) for row in ([120] * 4, [96] * 4, [81, 82, 83, 84], [50, 60, 70, 80])
    ]
