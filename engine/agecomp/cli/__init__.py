"""The agecomp command."""

import io
import os
import sys


def main() -> None:
    # Small matrices are faster on one thread.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from agecomp.cli.app import app

    app(prog_name="agecomp")
