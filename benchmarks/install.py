"""The manual's other ways to install, each in an empty environment. They need the internet."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from common import ROOT, run_parts

PROGRAMS = "Scripts" if os.name == "nt" else "bin"


def _try_the_commands(environment: Path) -> None:
    """From another folder, so that only what was installed can answer."""
    own = os.environ | {"JUPYTER_DATA_DIR": str(environment / "data"), "PYTHONPATH": ""}
    for program, *words in (
        ("agecomp", "design", "sbt-gab", "--aged", "200", "--measured", "1000"),
        ("agecomp-dashboard", "--manual", "--no-browser"),
    ):
        command = [str(environment / PROGRAMS / program), *words]
        subprocess.run(command, cwd=environment, env=own, check=True, stdout=subprocess.DEVNULL)
        print(f"{program} works")


def with_pip() -> None:
    """pip install, with both of the extras that the manual names."""
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        pip = [str(Path(folder, PROGRAMS, "python")), "-m", "pip", "install", "-q"]
        subprocess.run([*pip, ".[dask,hub]"], cwd=ROOT, check=True)
        _try_the_commands(Path(folder))


def with_conda() -> None:
    """conda env create, by conda or else by micromamba."""
    conda = shutil.which("conda") or shutil.which("micromamba")
    if conda is None:
        sys.exit("Neither conda nor micromamba is installed.")
    with tempfile.TemporaryDirectory() as folder:
        environment = Path(folder, "agecomp")
        create = [conda, "env", "create", "--yes", "--quiet", "--prefix", str(environment)]
        subprocess.run([*create, "-f", "environment.yml"], cwd=ROOT, check=True)
        _try_the_commands(environment)


if __name__ == "__main__":
    run_parts(with_pip, with_conda)
