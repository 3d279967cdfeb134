"""Settings for every test."""

import gc
import os

# Before NumPy loads. The matrices are small, so more threads only wait for each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from hypothesis import HealthCheck, settings

# The same cases in every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    """The garbage collector would otherwise search every loaded module, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
