"""Running a benchmark as on a processor without AVX-512, which most laptops are."""

import os
import subprocess
import sys

_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi2"}


def honour_avx2_flag(module: str) -> None:
    """Given `--avx2`, run the module again with kernels compiled for that, and exit."""
    if "--avx2" in sys.argv:
        print("Kernels compiled for AVX2.", flush=True)
        others = [argument for argument in sys.argv[1:] if argument != "--avx2"]
        call = [sys.executable, "-m", module, *others]
        sys.exit(subprocess.run(call, env=os.environ | _AVX2, check=False).returncode)
