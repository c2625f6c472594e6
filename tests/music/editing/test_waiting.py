"""Once an editor is open, nothing waits for the compiler. A short `compare` never does."""

import subprocess
import sys

import pytest

from ddtw_core import _plain
from ddtw_core._dispatcher import _Compiled
from ddtw_music import compare
from tests.examples.places import ROOT
from tests.music.view.takes import KINDS

# A process of its own, in which no other test has loaded a kernel.
PROGRAM = """
import sys
from ddtw_music import MelodyEditor
from tests.music.parts.band import midi, trio
from tests.music.view.takes import KINDS, EXAMPLE, long_pair

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("ddtw_")]
    kernels = {each for module in modules for each in vars(module).values()
               if getattr(each, "targetoptions", {}).get("nogil")}
    return {f"{each.py_func.__module__}.{each.__name__}": len(each.signatures) for each in kernels}

editor = MelodyEditor(EXAMPLE[0])
before = loaded()
unloaded = [name for name, count in before.items() if name.startswith("ddtw_music") and not count]
assert not unloaded, unloaded
sides = [(report.reference, report.take) for report in (kind() for kind in KINDS.values())]
for reference, take in *sides, long_pair(1500), (midi(trio()), midi(trio()[::-1])):
    editor.sync(reference, side="reference")
    editor.sync(take)
    for side in ("take", "reference") if editor.take and editor.reference else ():
        editor.set_pitch(-1, 20, side=side)
        editor.report().to_dict(), editor.report().path, editor.suggest()
print({name: count for name, count in loaded().items() if count != before.get(name, 0)})
"""


def test_an_editor_has_every_kernel_that_it_will_need_when_it_opens():
    run = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout.strip() == "{}", run.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_kernels_that_run_as_python_give_the_same_report(kind, monkeypatch):
    report = KINDS[kind]()
    sides, shift = (report.reference, report.take), report.transpose
    kernels = {
        (module, name): value
        for module in [each for name, each in sys.modules.items() if name.startswith("ddtw_music")]
        for name, value in vars(module).items()
        if isinstance(value, _Compiled) and value.targetoptions.get("nogil")
    }
    for (module, name), kernel in kernels.items():
        monkeypatch.setattr(module, name, _plain.twin(kernel.py_func))
    monkeypatch.setattr(_plain, "_spent_seconds", _plain._PATIENCE_SECONDS)  # no second try
    assert kernels and compare(*sides, transpose=shift).to_dict() == report.to_dict()


def test_every_kernel_is_kept_for_the_next_run():
    """One whose module imports its own package is not, since that is still being imported."""
    modules = [each for name, each in sys.modules.items() if name.startswith("ddtw_music")]
    kernels = [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, _Compiled) and value.targetoptions.get("nogil")
    ]
    assert kernels
    assert [each.py_func for each in kernels if each._cache is each.no_cache] == []
