"""The manual as a site. It is built on this computer when first wanted, and then kept."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from jupyter_core.paths import jupyter_data_dir

import agecomp
from agecomp_widgets.assets import DOCS, PACKAGE

MOST_KEPT = 3


class BuildFailed(Exception):
    """Its message is the cause."""


def site_folder() -> Path:
    """Its name changes with the pages, and with the code that the reference is made from."""
    fingerprint = hashlib.sha256()
    engine = Path(agecomp.__file__).parent
    for file in sorted([*DOCS.rglob("*"), *engine.rglob("*.py"), *PACKAGE.rglob("*.py")]):
        if file.is_file() and "__pycache__" not in file.parts:
            fingerprint.update(file.read_bytes())
    return Path(jupyter_data_dir(), "agecomp", f"manual-{fingerprint.hexdigest()[:12]}")


def built_site() -> Path:
    """The site's folder. It appears whole or not at all, so two servers may both build it."""
    folder = site_folder()
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            _build(Path(work))
            _keep(Path(work) / "html", folder)
    except OSError as error:
        raise BuildFailed(f"{folder.parent} cannot be written to: {error.strerror}.") from None
    return folder


def _keep(built: Path, folder: Path) -> None:
    try:
        built.rename(folder)
    except OSError:
        if not folder.is_dir():
            raise
    # A few are left, as another version of agecomp may be serving one.
    newest_first = sorted(folder.parent.glob("manual-*"), key=os.path.getmtime, reverse=True)
    for old in newest_first[MOST_KEPT:]:
        shutil.rmtree(old, ignore_errors=True)


def _build(work: Path) -> None:
    """Write the site to `work`/html, with any of Sphinx's warnings in a file beside its pages."""
    sphinx = [sys.executable, "-X", "utf8", "-m", "sphinx"]
    command = [*sphinx, "-M", "html", str(DOCS), str(work), "--quiet"]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if ran.returncode != 0:
        raise BuildFailed(ran.stderr.strip()[-500:])
    (work / "html" / "warnings.txt").write_text(ran.stderr, encoding="utf-8")
