"""Set agecomp up in a private environment, then open the dashboard or run the tests.

python run.py            open the dashboard (options go to agecomp-dashboard)
python run.py manual     open the manual
python run.py test       run the tests, several at once (options go to pytest)
python run.py lessons    copy the lessons to a folder and open them in JupyterLab
python run.py wheels     save all that a laptop with no internet needs (add --help)
"""

from __future__ import annotations  # So that an old Python gets as far as the message below.

import argparse
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON_WITHIN = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = ENVIRONMENT / PYTHON_WITHIN
WHEELS = ROOT / "wheels"
OLDEST_PYTHON = (3, 11)

_LINUX_TAGS = ["manylinux2014", *(f"manylinux_2_{glibc}" for glibc in range(5, 29))]
# Each platform's name for uv, and its tags for pip.
PLATFORMS = {
    "windows": ("x86_64-pc-windows-msvc", ["win_amd64"]),
    "mac": ("aarch64-apple-darwin", ["macosx_13_0_arm64"]),
    "mac-intel": ("x86_64-apple-darwin", ["macosx_13_0_x86_64"]),
    "linux": ("x86_64-manylinux_2_28", [f"{tag}_x86_64" for tag in _LINUX_TAGS]),
}

MOST_TEST_WORKERS = 4  # Each may hold a browser, a server and its kernels: about 1 GB.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# These options of pytest's work only when the tests run in its own process.
ONE_PROCESS_OPTIONS = {"-s", "--capture=no", "--pdb", "--trace", "no:xdist", "-pno:xdist"}


def install(extra: str = "") -> None:
    """Install once, and again only after a change, so that later starts need no network."""
    if is_installed(extra):
        return
    if not can_start() or not stamps():
        # With symlinks as `python -m venv` has them, or this would fail on an environment of its.
        is_broken = bool(stamps())  # It was made on another computer, or its Python has gone.
        venv.create(ENVIRONMENT, clear=is_broken, with_pip=True, symlinks=os.name != "nt")
    if not (install_from_wheels(extra) or install_from_internet(extra)):
        sys.exit("The installation failed. Check the internet connection and run this again.")
    stamp_of(extra).write_text(fingerprint())


def install_from_wheels(extra: str) -> bool:
    if extra:  # They hold only what the dashboard and the commands need.
        return False
    own = wheels_for(own_platform(), own_python())
    if own.is_dir():
        print(f"Installing agecomp from wheels/{own.name}. This takes a few minutes.", flush=True)
        return pip_install(["--no-index", "--find-links", f"wheels/{own.name}", "-e", "."])
    if WHEELS.is_dir():
        saved = ", ".join(folder.name for folder in sorted(WHEELS.glob("*-python*")))
        print(f"This computer needs the wheels {own.name}. Those saved are: {saved or 'none'}.")
    return False


def install_from_internet(extra: str) -> bool:
    print("Installing agecomp. This needs the internet once, and takes a few minutes.", flush=True)
    return pip_install(["-e", f".[{extra}]" if extra else "."])


def pip_install(arguments: list[str]) -> bool:
    point_to_the_code()  # An earlier attempt may have left a path with which Python cannot start.
    status = subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", *arguments], cwd=ROOT)
    point_to_the_code()
    return status == 0


def point_to_the_code() -> None:
    """Make the paths that pip wrote relative.

    They then hold if this folder is renamed, and have no accents. pip writes those in UTF-8, and
    Python reads them in the computer's own encoding.
    """
    for libraries in ("lib/python*/site-packages", "Lib/site-packages"):
        for file in ENVIRONMENT.glob(f"{libraries}/*agecomp.pth"):
            paths = [os.path.relpath(ROOT / part, file.parent) for part in ("engine", "widgets")]
            file.write_text("\n".join(paths) + "\n", encoding="ascii")


def can_start() -> bool:
    """Whether the environment is there, and so is the Python that it was made from."""
    settings = ENVIRONMENT / "pyvenv.cfg"
    if not (PYTHON.exists() and settings.exists()):
        return False
    for line in settings.read_text(encoding="utf-8", errors="surrogateescape").splitlines():
        name, _, value = line.partition("=")
        if name.strip() == "home":
            return os.path.isdir(value.strip())
    return False


def is_installed(extra: str) -> bool:
    if not can_start():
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
    """It changes when the dependencies do."""
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()


def own_platform() -> str:
    if sys.platform == "darwin":
        return "mac" if platform.machine() == "arm64" else "mac-intel"
    name = sysconfig.get_platform()
    return {"win-amd64": "windows", "linux-x86_64": "linux"}.get(name, name)


def own_python() -> str:
    return f"{sys.version_info[0]}.{sys.version_info[1]}"


def wheels_for(platform_name: str, python: str) -> Path:
    return WHEELS / f"{platform_name}-python{python}"


def save_wheels(options: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python run.py wheels",
        description="Save all that agecomp needs, for a computer that has Python but no internet.",
    )
    parser.add_argument("platform", choices=PLATFORMS, help="that computer's; mac is Apple silicon")
    parser.add_argument(
        "--python",
        choices=[f"3.{minor}" for minor in range(OLDEST_PYTHON[1], sys.version_info[1] + 6)],
        default=own_python(),
        metavar="VERSION",
        help="its version of Python, such as 3.12 (default: %(default)s)",
    )
    chosen = parser.parse_args(options)
    folder = wheels_for(chosen.platform, chosen.python)
    print(f"Saving wheels/{folder.name}. This needs the internet, and a few minutes.", flush=True)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        venv.create(work / "tools", with_pip=True, symlinks=os.name != "nt")
        for step in steps_to_save_wheels(work, chosen.platform, chosen.python):
            if subprocess.call([str(work / "tools" / PYTHON_WITHIN), "-m", *step], cwd=work) != 0:
                sys.exit("The wheels could not be saved. Check the internet connection.")
        shutil.rmtree(folder, ignore_errors=True)  # Only now, so that a failure loses nothing.
        shutil.copytree(work / "wheels", folder)
    print("Saved. Copy this whole folder, less .venv, to that computer, and run python run.py.")
    return 0


def steps_to_save_wheels(work: Path, platform_name: str, python: str) -> list[list[str]]:
    """uv chooses the packages, since pip would choose those that this computer needs."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    to_build = [*project["build-system"]["requires"], "editables"]
    (work / "wanted.txt").write_text("\n".join([*project["project"]["dependencies"], *to_build]))
    system, tags = PLATFORMS[platform_name]
    target = ["-q", "--only-binary=:all:", f"--python-version={python}"]
    choose = ["uv", "pip", "compile", "wanted.txt", "-o", "chosen.txt", "--native-tls"]
    download = ["pip", "download", "-r", "chosen.txt", "--no-deps", "--dest=wheels"]
    return [
        ["pip", "install", "-q", "uv"],
        [*choose, *target, f"--python-platform={system}"],
        [*download, *target, *(f"--platform={tag}" for tag in tags)],
    ]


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
    if command == "wheels":
        return save_wheels(options)
    if command == "manual":
        return run_server(["--manual", *options])
    if command == "lessons":
        if not options:
            options = ["agecomp-lessons"]
        return run_server(["--lessons", *options])
    return run_server(arguments)


if __name__ == "__main__":
    if sys.version_info < OLDEST_PYTHON:
        needed = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"agecomp needs Python {needed} or later, and this is {own_python()}.")
    sys.exit(main(sys.argv[1:]))
