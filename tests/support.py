"""What many tests need."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agecomp.likelihood.newton import maximise

ROOT = Path(__file__).resolve().parents[1]


def reference(path):
    """A file of other people's data or results, which the project may not hold."""
    folder = os.environ.get("AGECOMP_REFERENCE_DATA")
    if not folder:
        pytest.skip("AGECOMP_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder) / path


def peer(case):
    return json.loads(reference(f"reference/peers/expected/{case}.json").read_text())


def peer_data(name):
    return reference(f"reference/peers/data/{Path(name).name}")


def published(name):
    return pd.read_csv(ROOT / "tests" / "published" / f"{name}.csv")


def file(content, name="fish.csv"):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def said(result, words):
    return any(words in note for note in result.notes)


def stop_fits_short(monkeypatch):
    """The real optimiser with too few steps, since it seldom fails on data of its own accord."""

    def one_step(derivatives, value, start, lower, upper, barrier, *_):
        return maximise(derivatives, value, start, lower, upper, barrier, most_steps=1)

    monkeypatch.setattr("agecomp.likelihood.fit.maximise", one_step)


def check_derivatives(derivatives, x, tolerance=1e-5):
    """The gradient and Hessian against central differences."""
    _, gradient, hessian = derivatives(x)
    steps = 1e-5 * np.maximum(np.abs(x), 0.05)
    pairs = [(derivatives(x + shift), derivatives(x - shift)) for shift in np.diag(steps)]
    slopes = np.array([up[0] - down[0] for up, down in pairs]) / (2 * steps)
    bends = np.array([up[1] - down[1] for up, down in pairs]) / (2 * steps[:, None])
    scale = np.sqrt(np.abs(np.diag(hessian))) + 1
    assert np.abs((slopes - gradient) / (scale + np.abs(gradient))).max() < tolerance
    assert np.abs((bends - hessian) / np.outer(scale, scale)).max() < tolerance
