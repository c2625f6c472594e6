"""Run the samples of a page in order, and check what they print: `samples.py PAGE`, in `examples/`.

| block | what is done |
| --- | --- |
| `python` | It runs, in one namespace for the page. |
| `console` | Each `$` line runs, and must print the lines under it. |
| `text`, right after `python` or `sh` | It is what that prints. Of `sh`, the last command runs. |

In an output, `...` stands for anything. A block under `<!-- not run: why -->` is left out.
"""

import doctest
import io
import re
import shlex
import sys
import textwrap
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import NamedTuple

_BLOCK = re.compile(r"^( *)```(\w*).*\n((?:.*\n)*?)\1```\n", re.MULTILINE)
_LEFT_OUT = re.compile(r"<!-- not run: .+ -->\s*\Z")
_ENDLESS = "edit", "serve", "watch"


class Sample(NamedTuple):
    line: int  # how many lines of the page come before it
    python: str = ""
    command: str = ""
    output: str | None = None


def samples_of(markdown):
    blocks = list(_BLOCK.finditer(markdown))
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if _LEFT_OUT.search(markdown[: block.start()]):
            continue
        line, code = markdown.count("\n", 0, block.start(3)), textwrap.dedent(block[3])
        output = None
        if following and following[2] == "text":
            between = markdown[block.end() : following.start()]
            output = None if between.strip() else textwrap.dedent(following[3])
        if block[2] == "python":
            yield Sample(line, python=code, output=output)
        elif block[2] == "sh" and output is not None:
            yield Sample(line, command=code.rpartition("&&")[2], output=output)
        elif block[2] == "console":
            for call in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
                command, _, output = call.partition("\n")
                yield Sample(line, command=command, output=output)


def check(page):
    """A message for each output that is not what the page says. An exception is let through."""
    namespace = {"__name__": "sample"}
    for sample in samples_of(page.read_text(encoding="utf-8")):
        with redirect_stdout(io.StringIO()) as printed:
            if sample.python:  # on its own line numbers, so that a traceback leads to the page
                exec(compile("\n" * sample.line + sample.python, page, "exec"), namespace)
            else:
                _run(sample.command)
        if sample.output is not None and not _fits(sample.output, printed.getvalue()):
            yield f"{page}:{sample.line + 1}: {sample.command} prints\n{printed.getvalue()}"


def _run(command):
    """In this process, which saves a second for each command."""
    from ddtw_music._cli import main

    program, *arguments = shlex.split(command)
    if Path(program).name != "ddtw-music" or arguments[0] in _ENDLESS:
        raise ValueError(f"{command} can't be checked: mark its block as not run")
    with chdir(".." if "examples/" in command else "."):
        if main(arguments) not in (0, 1):
            raise ValueError(f"{command} failed")


def _fits(expected, printed):
    expected, printed = expected.rstrip("\n"), printed.rstrip("\n")
    return doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS)


if __name__ == "__main__":
    sys.exit("\n".join(check(Path(sys.argv[1]))) or 0)
