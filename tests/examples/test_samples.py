"""The samples of the README and the docs run, and print what the page says: see `samples.py`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.examples import samples
from tests.examples.places import ROOT

PAGES = [
    page.relative_to(ROOT).as_posix()
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if any(samples.samples_of(page.read_text(encoding="utf-8")))
]


def faults_of(markdown, folder):
    page = folder / "page.md"
    page.write_text(markdown, encoding="utf-8")
    return list(samples.check(page))


def test_the_readme_and_every_walk_through_have_samples():
    guides = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/guide/*.md")]
    assert guides and {"README.md", *guides} <= set(PAGES)


@pytest.mark.parametrize(
    "page",
    [
        "```python\nprint('ddtw-music', 2)\n```\n\n```text\n{}\n```\n",
        "- Item\n  ```python\n  print('ddtw-music', 2)\n  ```\n  ```text\n  {}\n  ```\n",
        "```console\n$ ddtw-music --version\n{}\n```\n",
        "```sh\ncd .venv && bin/ddtw-music --version\n```\n\n```text\n{}\n```\n",
    ],
)
def test_an_output_must_be_what_is_printed(page, tmp_path):
    assert faults_of(page.format("ddtw-music ..."), tmp_path) == []
    assert len(faults_of(page.format("ddtw-music 1"), tmp_path)) == 1


def test_a_failing_sample_raises_on_its_own_line_unless_it_is_left_out(tmp_path):
    page = "Text\n```python\na = 0\n```\n{}\n```python\n1 / a\n```\n"
    with pytest.raises(ZeroDivisionError) as caught:
        faults_of(page.format(""), tmp_path)
    assert caught.traceback[-1].lineno + 1 == 7
    assert faults_of(page.format("<!-- not run: it divides by 0 -->"), tmp_path) == []


@pytest.mark.parametrize("page", PAGES)
def test_the_samples_of_a_page_print_what_it_says(page, scratch):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        [sys.executable, samples.__file__, ROOT / page],
        cwd=scratch,
        env=os.environ | {"MPLBACKEND": "Agg", "PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert run.returncode == 0, run.stderr
