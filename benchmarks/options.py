"""Every method of every command against every option. The tests run only some of these pairs."""

import contextlib
import sys
import tempfile
from pathlib import Path

from common import ROOT, run_parts

sys.path.insert(0, str(ROOT / "tests"))

import option_pairs


def all_pairs() -> None:
    """Each option must change the answer, be refused, or be named in a note."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        option_pairs.write_files(Path(folder))
        for command in option_pairs.CALLS:
            pairs = option_pairs.pairs_of(command)
            ignored = option_pairs.silently_ignored(command, pairs)
            print(
                f"{command}: {len(ignored)} of {len(pairs)} ignored in silence", *ignored, sep="\n"
            )


if __name__ == "__main__":
    run_parts(all_pairs)
