"""Set agecomp up in a private environment, then open the dashboard or run the tests.

python run.py            open the dashboard (options go to agecomp-dashboard)
python run.py test       run the tests (options go to pytest)
python run.py lessons    copy the lessons to a folder and open them in JupyterLab
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install once, and again only after a change, so that later starts need no network."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    stamps = ENVIRONMENT.glob("installed-*") if not extra else [stamp]
    if PYTHON.exists() and any(s.exists() and s.read_text() == wanted for s in stamps):
        return
    print("Installing agecomp. This needs the internet once, and takes a few minutes.", flush=True)
    if not any(ENVIRONMENT.glob("installed-*")) or not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    target = f".[{extra}]" if extra else "."
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", "-e", target], cwd=ROOT):
        sys.exit("The installation failed. Check the internet connection and run this again.")
    stamp.write_text(wanted)


def run(*arguments: str, folder: Path | None = None) -> int:
    process = subprocess.Popen([str(PYTHON), "-m", *arguments], cwd=folder)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The child got the same Ctrl+C: wait while it closes its kernels.


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("test")
        return run("pytest", *arguments[1:], folder=ROOT)
    install("")
    if arguments[:1] == ["lessons"]:
        return run("agecomp_widgets.server", "--lessons", *(arguments[1:] or ["agecomp-lessons"]))
    return run("agecomp_widgets.server", *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("agecomp needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
