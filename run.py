"""Set agecomp up in a private environment, then open the dashboard or run the tests.

python run.py            open the dashboard (options go to agecomp-dashboard)
python run.py test       run the tests, several at once (options go to pytest)
python run.py lessons    copy the lessons to a folder and open them in JupyterLab
"""

from __future__ import annotations  # So that an old Python gets as far as the message below.

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

MOST_TEST_WORKERS = 4  # Each may hold a browser, a server and its kernels: about 1 GB.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# These options of pytest's work only when the tests run in its own process.
ONE_PROCESS_OPTIONS = {"-s", "--capture=no", "--pdb", "--trace", "no:xdist", "-pno:xdist"}


def install(extra: str = "") -> None:
    """Install once, and again only after a change, so that later starts need no network."""
    if is_installed(extra):
        return
    print("Installing agecomp. This needs the internet once, and takes a few minutes.", flush=True)
    if not stamps() or not PYTHON.exists():
        # As `python -m venv` does, or this would fail on an environment that it had made.
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    target = f".[{extra}]" if extra else "."
    status = subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", "-e", target], cwd=ROOT)
    if status != 0:
        sys.exit("The installation failed. Check the internet connection and run this again.")
    stamp_of(extra).write_text(fingerprint())


def is_installed(extra: str) -> bool:
    if not PYTHON.exists():
        return False
    current = [stamp for stamp in stamps() if stamp.read_text() == fingerprint()]
    if extra:
        return stamp_of(extra) in current
    return bool(current)  # Any extra brings agecomp itself with it.


def stamp_of(extra: str) -> Path:
    """The file that marks a finished installation, and holds its fingerprint."""
    return ENVIRONMENT / f"installed-{extra or 'base'}"


def stamps() -> list[Path]:
    return list(ENVIRONMENT.glob("installed-*"))


def fingerprint() -> str:
    """It changes when the dependencies do, or when this folder is moved."""
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()


def run_module(module: str, options: list[str], folder: Path | None = None) -> int:
    process = subprocess.Popen([str(PYTHON), "-m", module, *options], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The child got the same Ctrl+C: wait while it closes its kernels.


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # A container may be allowed only some of them.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_options(options: list[str]) -> list[str]:
    """The options that share the tests between the cores, unless the user's rule that out."""
    if ONE_PROCESS_OPTIONS.intersection(options):
        return []
    # No more than the cores, since a browser's test keeps more than one of them busy.
    workers = min(usable_cores(), MOST_TEST_WORKERS)
    return [f"--numprocesses={workers}", "--dist=worksteal"]


def run_tests(options: list[str]) -> int:
    install("test")
    for name in THREAD_LIMITS:
        os.environ.setdefault(name, "1")  # The workers fill the cores already.
    # The last of a repeated option counts, so the user's go last.
    return run_module("pytest", [*parallel_options(options), *options], folder=ROOT)


def run_server(options: list[str]) -> int:
    install()
    return run_module("agecomp_widgets.server", options)


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    options = arguments[1:]
    if command == "test":
        return run_tests(options)
    if command == "lessons":
        if not options:
            options = ["agecomp-lessons"]
        return run_server(["--lessons", *options])
    return run_server(arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("agecomp needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
