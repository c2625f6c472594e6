"""Check that the README's commands need no compiler on any system and Python that we claim.

It takes the newest version of each package, as pip does, and looks for a wheel that fits.
"""

import subprocess
import sys
import tomllib
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from packaging import tags
from packaging.markers import Marker
from packaging.utils import parse_wheel_filename

PYTHONS = (3, 11), (3, 12), (3, 13), (3, 14)


def _linux(machine: str) -> list[str]:
    versions = "1", "2010", "2014", *(f"_2_{glibc}" for glibc in range(17, 29))
    return [f"manylinux{version}_{machine}" for version in versions]


# The markers sys_platform, platform_system, os_name and platform_machine, and the wheels' tags.
SYSTEMS = {
    "Windows": (("win32", "Windows", "nt", "AMD64"), ["win_amd64"]),
    "Intel Mac": (
        ("darwin", "Darwin", "posix", "x86_64"),
        [*tags.mac_platforms((14, 0), "x86_64")],
    ),
    "ARM Mac": (("darwin", "Darwin", "posix", "arm64"), [*tags.mac_platforms((14, 0), "arm64")]),
    "ARM Linux": (("linux", "Linux", "posix", "aarch64"), _linux("aarch64")),
    "Linux": (("linux", "Linux", "posix", "x86_64"), _linux("x86_64")),
}
# docs/index.md tells of these.
LEFT_OUT = {("Intel Mac", (3, 14))}


def packages() -> list[dict[str, Any]]:
    """Those of the test command, which include those of the other."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-q", "--system-certs", "--universal"]
    command += ["--python-version=3.11", "--format=pylock.toml", "--extra=test", "pyproject.toml"]
    # Or else uv gives every system the old numba that Intel Macs need, which pip would not.
    newer = "numba>=0.63; sys_platform != 'darwin' or platform_machine != 'x86_64'"
    root = Path(__file__).parents[1]
    lock = subprocess.check_output([*command, "--constraint=-"], input=newer, cwd=root, text=True)
    return tomllib.loads(lock)["packages"]


def without_wheels(
    wanted: list[dict[str, Any]], system: str, python: tuple[int, int]
) -> Iterator[str]:
    values, platforms = SYSTEMS[system]
    names = "sys_platform", "platform_system", "os_name", "platform_machine"
    version = "{}.{}".format(*python)
    markers = dict(zip(names, values, strict=True))
    markers |= {"python_version": version, "python_full_version": f"{version}.9"}
    abi = "cp{}{}".format(*python)
    fitting = {
        *tags.cpython_tags(python, [abi], platforms),
        *tags.compatible_tags(python, abi, platforms),
    }
    for package in wanted:
        if "marker" not in package or Marker(package["marker"]).evaluate(markers):
            files = (
                each.get("name") or each["url"].rpartition("/")[2]
                for each in package.get("wheels", ())
            )
            if not any(parse_wheel_filename(file)[3] & fitting for file in files):
                yield f"{package['name']} {package['version']}"


def main() -> int:
    wanted, failures = packages(), 0
    for system, python in product(SYSTEMS, PYTHONS):
        if (system, python) not in LEFT_OUT and (
            lacking := list(without_wheels(wanted, system, python))
        ):
            print(f"{system}, Python {python[0]}.{python[1]}: no wheel of {', '.join(lacking)}")
            failures += 1
    return failures


if __name__ == "__main__":
    sys.exit(main())
