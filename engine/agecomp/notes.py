"""Notes: what agecomp did to the data, and its doubts about the answer.

A note is text, and also says how grave it is, what kind it is, and which option settles it. No
caller should read its English. Make one with `info`, `warning` or `serious`.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Self

from agecomp.wording import Message, listing, on_screen

if TYPE_CHECKING:
    from agecomp.options import Option

Severity = Literal["info", "warning", "serious"]
NOT_CONVERGED = "not-converged"
_LEADING = (NOT_CONVERGED, "file-refused", "unlike-fish-pooled", "structures-compared")


class Note(Message):
    """One remark on a result: a `str` that a program can act on without reading it.

    Parameters
    ----------
    text : str
        The remark, in plain words.
    severity : {"info", "warning", "serious"}, default "info"
        "info" records what was done. "warning" is a doubt that deserves a look. "serious" means
        that the answer is wrong or incomplete as it stands.
    code : str, default "uncoded"
        The kind of note. Codes stay the same from release to release, and the text may not.
    option : str, optional
        The argument that settles the note, if one does, such as "bin_width".

    Examples
    --------
    >>> import agecomp
    >>> notes = agecomp.estimate(agecomp.examples.fish()).notes
    >>> note = next(note for note in notes if note.option == "bin_width")
    >>> note
    'Length bins are 5 wide, chosen from the data (see --bin-width).'
    >>> note.severity, note.code, note.option
    ('info', 'bin-width-chosen', 'bin_width')
    """

    severity: Severity
    code: str
    option: str | None

    def __new__(
        cls,
        text: str,
        severity: Severity = "info",
        code: str = "uncoded",
        option: str | None = None,
    ) -> Self:
        note = super().__new__(cls, text, on_screen(text))
        note.severity = severity
        note.code = code
        note.option = option
        return note


def info(code: str, text: str, option: "Option | None" = None) -> Note:
    """A record of what was done or assumed."""
    return Note(text, "info", code, option.name if option else None)


def warning(code: str, text: str, option: "Option | None" = None) -> Note:
    """A doubt about the data or the answer, which deserves a look."""
    return Note(text, "warning", code, option.name if option else None)


def serious(code: str, text: str, option: "Option | None" = None) -> Note:
    """The answer is wrong or incomplete as it stands. The dashboard puts this above it."""
    return Note(text, "serious", code, option.name if option else None)


def unused(option: "Option", reason: str) -> Note:
    """An option that was given changes nothing. No option may be ignored in silence."""
    return info("option-unused", option.mention() + " has no effect here: " + reason + ".", option)


def gravest_first(notes: Iterable[Note]) -> list[Note]:
    """The serious notes, led by those that can cause the others, then the rest as they came."""

    def rank(note: Note) -> tuple[bool, ...]:
        return (*(note.code != code for code in _LEADING), note.severity != "serious")

    return sorted(notes, key=rank)


def around_a_table(notes: Iterable[Note]) -> tuple[list[Note], list[Note]]:
    """The serious notes, which must be read before the numbers, and those that may follow them."""
    ordered = gravest_first(notes)
    grave = [note for note in ordered if note.severity == "serious"]
    return grave, ordered[len(grave) :]


def prefixed(prefix: str, note: Note) -> Note:
    """The same note, after words that say where it applies."""
    return Note(prefix + note, note.severity, note.code, note.option)


def notes_by_group(name: str, notes: Mapping[object, Iterable[Note]]) -> list[Note]:
    """Say once what holds for every group, and name the groups for the rest."""
    groups_with: dict[Note, list[object]] = {}
    for group, found in notes.items():
        for note in dict.fromkeys(found):
            groups_with.setdefault(note, []).append(group)
    merged = []
    for note, groups in groups_with.items():
        if len(groups) == len(notes):
            merged.append(note)
        else:
            merged.append(prefixed(f"{name} {listing(groups)}: ", note))
    return merged
