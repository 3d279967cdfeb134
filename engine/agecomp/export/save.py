"""Writing a file whole or not at all, and never over another unasked."""

import errno
import os
import secrets
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from agecomp.errors import InputError
from agecomp.export.options import OVERWRITE
from agecomp.export.tables import to_csv, to_json
from agecomp.export.text import text_bytes
from agecomp.export.workbook import to_excel
from agecomp.results import Result


def save(
    content: Result | pd.DataFrame | str,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    settings: Mapping[str, object] | None = None,
) -> None:
    """Write a result, a table or any text to a file, whole or not at all.

    Parameters
    ----------
    content : Result, DataFrame or str
        Text, such as an assessment file's, is written as it is.
    path : path
        For a result or table, the ending chooses the format. A .csv holds the main table, a .json
        adds the parameters and notes, and a .xlsx adds the other stored tables. Those made on
        demand, such as `at_length`, must be saved themselves.
    overwrite : bool, default False
        Replace the file if it exists. Otherwise that is refused.
    settings : mapping, optional
        Names and values to record on a sheet of a workbook.

    Returns
    -------
    None

    Examples
    --------
    >>> import agecomp, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder) / "ages.csv"
    ...     agecomp.save(agecomp.estimate(agecomp.examples.fish()), path)
    ...     print(path.read_text().splitlines()[0])
    age,proportion,se,lower,upper
    """
    path = Path(path)
    result = Result(table=content) if isinstance(content, pd.DataFrame) else content
    if isinstance(result, str):
        data = text_bytes(result)
    elif path.suffix.lower() == ".xlsx":
        data = to_excel(result, settings)
    elif path.suffix.lower() == ".json":
        data = to_json(result).encode()
    elif path.suffix.lower() == ".csv":
        data = csv_bytes(result.table)
    else:
        raise InputError(f"{path.name}: end the name with .csv, .xlsx or .json.", "output")
    write_file(path, data, overwrite)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Excel needs a byte-order mark to read accents, and other programs are happier without."""
    text = to_csv(table)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def refuse_existing(path: Path, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        cause = f"{path} already exists. Choose another name, or give " + OVERWRITE.mention()
        raise InputError(cause + ".", "output")


def write_file(path: Path, data: bytes, overwrite: bool) -> None:
    """A link is written through, and a file that is replaced keeps its permissions."""
    refuse_existing(path, overwrite)
    try:
        target = Path(os.path.realpath(path))
        if target.is_symlink():  # Only a link that leads back to itself is still one.
            raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
        if path.exists() and not path.is_file():  # A pipe or a device, which must stay one.
            path.write_bytes(data)
        else:
            _replace_whole(target, data, overwrite)
    except OSError as error:
        cause = f"{path} cannot be written: {error.strerror}. If it is open in Excel, close it."
        raise InputError(cause, "output") from None


def _replace_whole(target: Path, data: bytes, overwrite: bool) -> None:
    draft = target.parent / f".agecomp-{secrets.token_hex(6)}.part"
    try:
        with open(draft, "xb") as stream:
            if target.exists():  # Before the data go in, since the old file may be private.
                _copy_permissions(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        refuse_existing(target, overwrite)
        os.replace(draft, target)
    finally:
        if draft.exists():
            draft.chmod(0o600)  # Windows will not remove a read-only file.
            draft.unlink()


def _copy_permissions(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):  # Not everyone may give a file away.
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(PermissionError):  # A memory stick may have no modes to set.
        new.chmod(stat.S_IMODE(status.st_mode))
