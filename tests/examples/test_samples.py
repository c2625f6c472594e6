"""Every Python block of the README and the docs runs: a page's in order, in one namespace."""

import os
import re
import subprocess
import sys
import textwrap

import pytest

from tests.examples.places import ROOT

_BLOCK = re.compile(r"^( *)```(?:python|py)\b.*\n((?:.*\n)*?)\1```", re.MULTILINE)


def program_of(markdown):
    """The blocks as one program, each on its own line numbers, so a traceback leads to the page."""
    program = ""
    for block in _BLOCK.finditer(markdown):
        line = markdown.count("\n", 0, block.start(2))
        program += "\n" * (line - program.count("\n")) + textwrap.dedent(block[2])
    return program


PROGRAMS = {
    page.name: program
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if (program := program_of(page.read_text(encoding="utf-8")))
}


def test_blocks_keep_their_lines_and_other_languages_are_left_out():
    page = "Text\n```python\na = 1\n```\n```sh\nls\n```\n- Item\n  ```python\n  b = a\n  ```\n"
    assert program_of(page).splitlines() == ["", "", "a = 1", *[""] * 6, "b = a"]
    assert "viewing.md" in PROGRAMS


@pytest.mark.parametrize("page", PROGRAMS)
def test_the_samples_of_a_page_run(page, scratch):
    script = scratch / f"{page}.py"
    script.write_text(PROGRAMS[page], encoding="utf-8")
    run = subprocess.run(
        [sys.executable, script.name],
        cwd=scratch,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.returncode == 0, run.stderr
