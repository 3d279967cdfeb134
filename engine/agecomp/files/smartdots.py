"""The annotations that SmartDots exports, with a row for each reading."""

import numpy as np
import pandas as pd

from agecomp.arrays import Flags
from agecomp.columns import BLANK
from agecomp.errors import InputError
from agecomp.files.fish_ids import id_columns, plain_key
from agecomp.files.names import plain_name
from agecomp.files.sheet import Sheet
from agecomp.findings import Finding, left_out


def is_smartdots(sheet: Sheet) -> bool:
    names = {plain_name(header) for header in sheet.headers}
    return "annotationid" in names and "isapproved" in names


def fish_columns(sheet: Sheet) -> list[str]:
    """Older exports leave FishID empty. The image's number then stands for the fish."""
    ids = id_columns(sheet)
    images = [header for header in sheet.headers if plain_name(header) == "sample"]
    if ids and images and BLANK in sheet.labels(ids[0]).categories:
        return images[:1]
    return ids


def as_reported(sheet: Sheet) -> tuple[Sheet, list[Finding]]:
    """What the SmartDots report keeps: approved, readable, and one for each reader and fish."""
    approved = _in_capitals(sheet, "IsApproved").isin(["1", "TRUE"])
    if sheet.is_filtered_by(sheet.column("IsApproved")):
        approved[:] = True  # The user has said which to keep.
    unreadable = np.zeros(len(sheet), bool)
    if "aqscore" in map(plain_name, sheet.headers):
        unreadable = approved & _in_capitals(sheet, "AQ_Score").str.startswith("AQ3")
    findings = left_out(sheet, ~approved, "not approved in SmartDots")
    findings += left_out(sheet, unreadable, "scored AQ3, unreadable")
    sheet = sheet.take(approved & ~unreadable)
    if not len(sheet):
        raise InputError(f"{sheet.name} has no approved readings.", "file")
    superseded = _superseded(sheet)
    findings += left_out(sheet, superseded, "that the same reader later annotated again")
    return sheet.take(~superseded), findings


def _in_capitals(sheet: Sheet, name: str) -> pd.Index:
    labels = sheet.labels(sheet.column(name))
    return pd.Index(labels).astype(str).str.upper()


def _superseded(sheet: Sheet) -> Flags:
    """All but the last annotation of each fish by each reader."""
    fish = plain_key(sheet, fish_columns(sheet)).of_row
    readers = sheet.labels(sheet.require("reader"))
    pairs = pd.DataFrame({"fish": fish, "reader": readers})
    oldest_first = np.argsort(sheet.amounts(sheet.column("AnnotationID")), kind="stable")
    return pairs.iloc[oldest_first].duplicated(keep="last").sort_index().to_numpy()
