"""A key from another sample that has the same groups, such as species or sexes."""

from dataclasses import replace

from agecomp.arrays import members_of
from agecomp.composition.estimator import Estimator
from agecomp.composition.request import Request
from agecomp.notes import Note, info
from agecomp.options import BY


def key_is_grouped(estimator: Estimator, request: Request) -> bool:
    """Not by years, since a key is there to lend other years' fish, nor if the groups share one."""
    if request.key is None or not request.by or estimator.is_joint:
        return False
    sheet = request.key.sheet
    if not all(map(sheet.has, request.by.split(","))):
        return False
    return all(sheet.group_kind(header) != "years" for header in sheet.named(request.by))


def requests_by_key_group(
    estimator: Estimator, request: Request
) -> tuple[dict[str, Request], list[Note]]:
    """By each group's name in lower case, the request with only that group's rows of the key."""
    if not key_is_grouped(estimator, request):
        return {}, []
    assert request.key is not None
    assert request.by is not None
    codes, names = request.key.codes(request.by)
    requests = {}
    for code, rows in members_of(codes).items():
        key = request.key.take(rows)
        if key.aged.any():
            hauls = None if request.key_hauls is None else key.hauls(str(request.haul))[1]
            requests[str(names[code]).casefold()] = replace(request, key=key, key_hauls=hauls)
    return requests, [info("key-grouped", f"Each {request.by} has its own rows of the key.", BY)]
