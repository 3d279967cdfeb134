"""A zip of tables, as DATRAS and SmartDots are downloaded."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from agecomp import limits
from agecomp.errors import InputError

ZIP_START = b"PK\x03\x04"
MOST_TABLES = 100
# An xlsx or an ods is a zip too.
_PARTS_OF_A_WORKBOOK = ("[Content_Types].xml", "content.xml", "mimetype", "xl/")


def is_archive(data: bytes) -> bool:
    if not data.startswith(ZIP_START):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not any(name.startswith(_PARTS_OF_A_WORKBOOK) for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False  # The workbooks' reader will say that it is damaged.


def tables_in(name: str, data: bytes) -> dict[str, bytes]:
    """By name. A download's disclaimer is a .txt, so those count only if there is no CSV."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = _ending_in(archive, ".csv", ".tsv") or _ending_in(archive, ".txt", ".dat")
        if not 1 <= len(members) <= MOST_TABLES:
            cause = f"{name} must hold from 1 to {MOST_TABLES} CSV files. Unpack it, and give one."
            raise InputError(cause, "file")
        # Reading stops at a member's stated size, so a false one gains nothing.
        if sum(member.file_size for member in members) > limits.FILE_BYTES:
            cause = f"{name} unpacks to more than {limits.FILE_BYTES / 1e6:,.0f} MB, the limit."
            raise InputError(cause + " Download fewer years or species.", "file")
        try:
            # A second copy of a table would count its fish twice.
            names = {_unpacked(archive, member): member.filename for member in reversed(members)}
            return {title: table for table, title in reversed(names.items())}
        except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError):
            cause = f"{name} cannot be unpacked. It may be damaged, or have a password."
            raise InputError(cause, "file") from None


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("Other methods cannot be unpacked a limited piece at a time.")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _ending_in(archive: zipfile.ZipFile, *endings: str) -> list[zipfile.ZipInfo]:
    members = []
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        is_hidden = path.name.startswith(".")  # macOS adds one beside each file.
        if path.suffix.lower() in endings and member.file_size and not is_hidden:
            members.append(member)
    return members
