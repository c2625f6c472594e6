"""A cache of machine code that is stale, broken or unwritable only ever costs a compilation."""

import ast
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ddtw_core import _cache

ROOT = Path(_cache.__file__).parent.parent

FILES = {
    "__init__.py": "",
    "factor.py": "FACTOR = 2\n",
    "unrelated.py": "",
    "step.py": """
from ddtw_core._toolkit import inlined
from ddtw_sample import (
    factor,
)
@inlined
def step(x):
    return x * factor.FACTOR
""",
    "scale.py": """
from ddtw_core._toolkit import kernel
from ddtw_sample.step import step
@kernel
def scale(x):
    return step(x)
""",
}

PROGRAM = """
import ddtw_sample.unrelated
from ddtw_sample.scale import scale
{before}
print(scale(3), scale(0.25), len(scale._cache_misses))
"""


@pytest.fixture
def package(tmp_path):
    (tmp_path / "ddtw_sample").mkdir()
    for name, source in FILES.items():
        (tmp_path / "ddtw_sample" / name).write_text(source)
    return tmp_path / "ddtw_sample"


def python(program, folder, **settings):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", program],
        cwd=folder,
        env={**inherited, "PYTHONPATH": str(ROOT), **settings},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def run(package, before=""):
    """The results for two types, and how many of the two had to be compiled."""
    return python(PROGRAM.format(before=before), package.parent)


def test_a_change_misses_the_cache_just_where_the_kernel_depends_on_it(package):
    upgrade = "open('ddtw_sample/factor.py', 'w').write('FACTOR = 4')"
    assert run(package, before=upgrade) == "6 0.5 2"  # it goes on with what it imported
    assert run(package) == "12 1.0 2"
    (package / "unrelated.py").write_text("CHANGED = True")
    assert run(package) == "12 1.0 0"
    assert len(list(package.glob("__pycache__/*"))) == 2


def test_broken_files_are_compiled_again_and_mended(package):
    run(package)
    first, second = package.glob("__pycache__/*")
    shutil.copy(first, second)  # sound code, but for another type
    first.write_bytes(b"")
    assert run(package) == "6 0.5 2"
    content = bytearray(first.read_bytes())
    content[len(content) // 3] ^= 1
    first.write_bytes(content)
    assert run(package) == "6 0.5 1"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_nothing_behind(package):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512))"
    assert run(package, before=limit) == "6 0.5 2"
    assert not list(package.glob("__pycache__/*"))


def test_kernels_are_compiled_though_numba_is_told_not_to(tmp_path):
    program = """
import numba
from ddtw_core import dtw
print(dtw([1, 2, 3], [1, 1, 2, 5]), numba.config.DISABLE_JIT)
"""
    found = python(program, tmp_path, NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path))
    assert found == "2.0 1"


CHANGES_TO_NUMBA = {
    "no base for a cache": (  # numba's own modules still need it later
        "base = vars(numba.core.caching).pop('NullCache'); import ddtw_sample.scale; "
        "numba.core.caching.NullCache = base"
    ),
    "no way to its folder": "del numba.core.caching.CompileResultCacheImpl",
    "results that can't be stored": "del numba.core.compiler.CompileResult._reduce",
    "results that load as nonsense": "numba.core.compiler.CompileResult._rebuild = lambda *_: 7",
    "no class of dispatchers": "del numba.core.registry.CPUDispatcher",
}


@pytest.mark.parametrize("change", CHANGES_TO_NUMBA)
def test_where_numbas_private_classes_have_changed_kernels_are_compiled_anew(package, change):
    statement = CHANGES_TO_NUMBA[change]
    if "_rebuild" in statement:
        run(package)
    program = f"import numba.core.registry\n{statement}\n{PROGRAM.format(before='')}"
    assert python(program, package.parent).startswith("6 0.5 ")


def test_numbas_public_way_alone_compiles_the_vector_kernels(tmp_path):
    program = """
import sys
sys.modules["ddtw_core._dispatcher"] = None
from ddtw_core import dtw
from ddtw_core._strips.wavefront import cross
print(dtw([1, 2, 3], [1, 1, 2, 5]), type(cross).__name__)
"""
    assert python(program, tmp_path) == "2.0 CPUDispatcher"


def imports(statements):
    """The modules that these statements import when they are run."""
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "the cache follows absolute imports only"
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.If | ast.Try) and "TYPE_CHECKING" not in ast.unparse(node):
            yield from imports(ast.walk(ast.Module(node.body + node.orelse, [])))


def kernel_modules():
    files = [file for file in ROOT.glob("ddtw_*/**/*.py") if "\n@kernel" in file.read_text("utf-8")]
    assert files
    return [".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files]


def test_the_stamp_of_each_kernel_covers_all_that_its_module_imports():
    for module in kernel_modules():
        importlib.import_module(module)
        covered = _cache.sources(module)
        for name in covered:
            tree = ast.parse(Path(sys.modules[name].__file__).read_text("utf-8"))
            ours = {found for found in imports(tree.body) if found.startswith("ddtw_")}
            assert ours & sys.modules.keys() <= covered


def test_every_kernel_has_a_cache():
    """One has none if its module's imports lead back to a package that is still being imported."""
    for module in kernel_modules():
        source = Path(importlib.import_module(module).__file__).read_text("utf-8")
        for name in re.findall(r"\n@kernel\ndef (\w+)", source):
            assert isinstance(getattr(sys.modules[module], name)._cache, _cache.KernelCache), name
