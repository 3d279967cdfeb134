"""What the benchmarks share. Import this first: it sets one thread for NumPy."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT / "tests" / "published"
RELEASE = os.environ.get("AGECOMP_RELEASE", "311643c")
WORKERS = os.cpu_count() or 1


def reference(path: str) -> Path:
    """A file of other people's data or results, which the project may not hold."""
    folder = os.environ.get("AGECOMP_REFERENCE_DATA")
    if not folder:
        sys.exit("Set AGECOMP_REFERENCE_DATA to the folder of reference data.")
    return Path(folder) / path


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    """The median processor time."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return sorted(times)[runs // 2]


@contextmanager
def both_versions() -> Iterator[list[dict[str, str]]]:
    """The environments in which Python imports this engine, and the release's."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "engine"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield [os.environ | {"PYTHONPATH": str(Path(top) / "engine")} for top in (ROOT, folder)]


def in_turns(arguments: list[str], turns: int) -> tuple[float, float]:
    """The least time that Python prints for these arguments, with this engine and the release's."""
    command = [sys.executable, *arguments]
    with both_versions() as environments:
        times = [
            [float(subprocess.check_output(command, env=each)) for each in environments]
            for _ in range(turns)
        ]
    now, before = (min(own) for own in zip(*times, strict=True))
    return now, before


def peak_megabytes(*arguments: object) -> float:
    """The most memory that an agecomp command takes, in a process of its own."""
    import psutil

    command = [sys.executable, "-m", "agecomp.cli", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.005)
    if process.wait() != 0:
        sys.exit(f"This failed: {' '.join(command)}")
    return peak / 1e6


def run_parts(*parts: Callable[[], None]) -> None:
    """Run them all, or those named on the command line."""
    named = sys.argv[1:]
    for part in parts:
        if named and part.__name__ not in named:
            continue
        summary = part.__doc__ or ""
        print(f"\n== {part.__name__}: {summary.strip()}", flush=True)
        part()
