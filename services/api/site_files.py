"""Reading and editing a site's file, its versions, and recalculating."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal

import msgspec
from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from phrases import msg
from services.api import query as q
from services.api.access import Admin
from services.api.bodies import read_body, refuse
from services.api.cookies import tidy_name
from services.api.service import Served
from services.api.work import computed
from services.editing import history
from services.editing.editor import Saved
from services.editing.edits import FILE, Edit
from services.editing.jobs import Progress
from services.editing.permits import Permit, read_permit
from services.errors import CannotRun
from services.site.files import text_of

TOML = "application/toml"
MOST_EDITS = 50_000

router = APIRouter(prefix="/v1/sites/{site}", tags=["sites"])

_REFUSALS: dict[int | str, dict[str, Any]] = {
    403: {"description": "It needs an admin token."},
    412: {"description": "The site has changed since the ETag in `If-Match`."},
    422: {"description": "The site would be faulty. `faults` gives each one's `path`, `line` and `message`."},
}
_TOML_BODY = {"required": True, "content": {TOML: {"schema": {"type": "string"}}}}
_EDITS_BODY = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {"type": "object"},
            "example": {
                "edits": [{"path": ["sources", "yard", "exit_km"], "value": "0,2"}],
                "from": "2026-11-01",
            },
        }
    },
}
_FILE_BODY = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string"}}}}


class _Edit(msgspec.Struct, forbid_unknown_fields=True):
    path: Annotated[list[str | int], msgspec.Meta(max_length=20)]
    value: Any


class _Edits(msgspec.Struct, forbid_unknown_fields=True):
    edits: Annotated[list[_Edit], msgspec.Meta(max_length=MOST_EDITS)]
    since: date | None = msgspec.field(name="from", default=None)
    note: str | None = None


async def _saving(
    admin: Admin,
    period: q.PeriodFilter,
    check: Annotated[bool, Query(description="Only look for faults.")] = False,
    dry_run: Annotated[bool, Query(description="Only show the effect on the period's totals.")] = False,
    recalculate: Annotated[
        Literal["true", "false", "1", "0", "True", "False", "background"],
        Query(description="Apply it to stored events: `true` before the answer, or in the `background`."),
    ] = "false",
    note: Annotated[str | None, Query(description="Why, for the list of versions.")] = None,
    if_match: Annotated[str | None, Header(description="The ETag of the version that was edited.")] = None,
    if_none_match: Annotated[str | None, Header(description="`*` refuses a site that exists.")] = None,
) -> dict[str, Any]:
    return {
        "author": admin.name,
        "note": _tidy_note(note),
        "etag": if_match,
        "only_new": if_none_match == "*",
        "mode": "check" if check else "dry_run" if dry_run else "save",
        "period": period,
        "recalculate": {"true": "wait", "1": "wait", "background": "background"}.get(
            recalculate.lower(), "no"
        ),
    }


Saving = Annotated[dict[str, Any], Depends(_saving)]


def _tidy_note(note: str | None) -> str | None:
    return tidy_name(note or "", most=500)


async def _saved(request: Request, saving: Saving, save: Callable[[], Saved]) -> Response:
    saved = await (computed(request, save) if saving["mode"] == "dry_run" else run_in_threadpool(save))
    return q.json_response(saved, 201 if saved.created else 200, {"ETag": saved.etag} if saved.etag else None)


@router.get("/file", response_class=Response, responses={200: {"content": {TOML: {}}}})
def get_file(
    service: Served,
    site: str,
    version: Annotated[int | None, Query(description="An earlier version.")] = None,
    if_none_match: Annotated[str | None, Header(description="An ETag that the client has.")] = None,
) -> Response:
    """The site's file as it was written, with an ETag."""
    with service.ledger.reading() as db:
        file = history.site_file(db, site, version)
    headers = {"ETag": file.etag, "Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
    if if_none_match == file.etag:
        return Response(None, 304, headers)
    return Response(file.text, 200, headers, f"{TOML}; charset=utf-8")


@router.put("/file", response_model=Saved, responses=_REFUSALS, openapi_extra={"requestBody": _TOML_BODY})
async def put_file(request: Request, service: Served, site: str, saving: Saving) -> Response:
    """Replace the site's file, or create the site. It may name no file of the server's."""
    media_type = request.headers.get("content-type", TOML).partition(";")[0].strip().lower()
    if media_type not in (TOML, "text/plain"):
        raise refuse(415, msg("send the file with Content-Type: application/toml"))
    body = await read_body(request)
    return await _saved(request, saving, lambda: service.editor.put(site, text_of(body, FILE), **saving))


@router.get("/settings", response_model=history.Settings)
def get_settings(
    service: Served,
    site: str,
    on: Annotated[date | None, Query(description="As it stands on this day, with its changes made.")] = None,
) -> Response:
    """The site's file as JSON, and the register that it names."""
    with service.ledger.reading() as db:
        settings = history.site_settings(db, site, on)
    return q.json_response(settings, headers={"ETag": settings.etag, "Cache-Control": "no-store"})


@router.post("/edits", response_model=Saved, responses=_REFUSALS, openapi_extra={"requestBody": _EDITS_BODY})
async def post_edits(request: Request, service: Served, site: str, saving: Saving) -> Response:
    """Correct settings, or change them `from` a date, keeping the file's comments. A null `value` removes."""
    try:
        asked = msgspec.json.decode(await read_body(request), type=_Edits)
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        fault = msg("send `edits`, each with a `path` and a `value` ({cause})", cause=str(error)[:200])
        raise CannotRun(fault) from None
    edits = [Edit(each.path, each.value) for each in asked.edits]
    saving["note"] = _tidy_note(asked.note) or saving["note"]
    return await _saved(request, saving, partial(service.editor.edit, site, edits, asked.since, **saving))


@router.post("/limits/read", response_model=Permit, openapi_extra={"requestBody": _FILE_BODY})
async def read_limits(request: Request, service: Served, admin: Admin, site: str) -> Response:
    """Read a permit's table, pasted or as a file, into `[[limits]]` entries. Nothing is stored."""
    body = await read_body(request)
    return q.json_response(await computed(request, partial(read_permit, service.ledger, site, body)))


@router.get("/versions", response_model=list[history.Version])
def get_versions(service: Served, site: str) -> Response:
    """Who changed the site and when, newest first."""
    return q.answer(service, site, lambda db: history.site_versions(db, site))


@router.get("/versions/{version}/changes", response_model=history.Comparison)
def get_changes(
    service: Served,
    site: str,
    version: int,
    against: Annotated[
        int | None, Query(description="The version to start from. Default: the current.")
    ] = None,
) -> Response:
    """The settings and lines in which this version differs from another."""
    return q.answer(service, site, lambda db: history.compare_versions(db, site, version, against))


@router.post("/versions/{version}/restore", response_model=Saved, responses=_REFUSALS)
async def restore_version(
    request: Request, service: Served, site: str, version: int, saving: Saving
) -> Response:
    """Make an earlier version current again."""
    return await _saved(request, saving, partial(service.editor.restore, site, version, **saving))


@router.get("/recalculation", response_model=Progress)
def get_recalculation(service: Served, site: str) -> Response:
    """How far the latest recalculation that this service began has come."""
    return q.json_response(service.editor.jobs.progress(site))


@router.post("/recalculation", response_model=Progress, status_code=202)
def start_recalculation(service: Served, admin: Admin, site: str) -> Response:
    """Apply the current version to stored events, in the background."""
    return q.json_response(service.editor.jobs.start(site), 202)
