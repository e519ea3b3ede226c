"""`POST /v1/upload`, its preview, and sample files."""

import gzip
import zlib
from contextlib import closing, suppress
from io import BytesIO
from typing import Annotated, Any
from zipfile import BadZipFile, ZipFile

import msgspec
from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from phrases import msg
from services.api.access import rights_of
from services.api.bodies import read_body, refuse
from services.api.events import check_site
from services.api.query import OneSite, download, json_response
from services.api.service import Served, Service
from services.api.work import while_awaited
from services.errors import CannotRun
from services.imports import examples
from services.imports.earlier import Overlap
from services.imports.importer import ingest_files
from services.imports.preview import Preview, preview
from services.imports.summary import Change
from services.imports.target import Target
from services.ledger.imports import import_records
from services.periods import local_day
from services.readers.inputs import CHUNK_BYTES, Input
from services.readers.limits import too_many_rows

MAX_UPLOAD_BYTES = 32 * 1024 * 1024
MAX_UNPACKED_BYTES = 512 * 1024 * 1024
MAX_UPLOAD_LINES = 2_000_000

router = APIRouter(tags=["imports"])

_BODY = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
_ANSWERS: dict[int | str, dict[str, Any]] = {
    400: {"description": "The file cannot be read without guessing. Nothing was stored."},
    403: {"description": "The token may not do this. Nothing was stored."},
    413: {"description": "Too large. Nothing was stored."},
    503: {"description": "The ledger is down. Send the same file again."},
}

ForSite = Annotated[str, Query(description="The site. Rows that name another are rejected.")]
FileName = Annotated[
    str, Query(pattern=r"^[^\x00-\x1f]+$", max_length=255, description="The file's name, for rejects.")
]
Mapping = Annotated[str | None, Query(description="One of the site's `[imports.NAME]`.")]
Settings = Annotated[
    str | None, Query(max_length=20_000, description="A mapping that is not saved, as a JSON object.")
]
DryRun = Annotated[bool, Query(description="Say what would change, and store nothing.")]


class UploadCause(BaseModel):
    code: str
    count: int
    title: str = ""
    headline: str
    examples: list[str]
    advice: str


class UploadReceipt(BaseModel):
    """The four counts add up to the rows read, where each gives one event."""

    accepted: int
    duplicates: int
    rejected: int
    skipped: int
    displaced: int
    causes: list[UploadCause]
    notes: list[str]
    number: int | None = None
    first: str | None = None
    last: str | None = None
    withdrawn: int = 0
    overlaps: list[Overlap] = []
    changes: list[Change] = []


@router.post(
    "/v1/upload", response_model=UploadReceipt, responses=_ANSWERS, openapi_extra={"requestBody": _BODY}
)
async def post_upload(
    request: Request,
    service: Served,
    site: ForSite,
    name: FileName = "upload",
    mapping: Mapping = None,
    settings: Settings = None,
    dry_run: DryRun = False,
    replace: Annotated[
        bool, Query(description="Make the file the whole truth for its days. Needs an admin token.")
    ] = False,
    every_vehicle: Annotated[
        bool, Query(description="Let a file of one vehicle replace the others too.")
    ] = False,
) -> Response:
    """The body is one file of any kind that `depotair ingest` reads. It goes straight to the ledger.

    If the client leaves before the answer, nothing is stored.
    """
    check_site(rights_of(request), site)
    if replace and not dry_run and not rights_of(request).admin:
        raise refuse(403, msg("this needs an admin token"))
    body = await read_body(request, MAX_UPLOAD_BYTES)

    def work() -> Response:
        target = _target(service, site, mapping, settings)
        with closing(_input(name, body)) as source:
            summary = ingest_files(
                service.ledger,
                [source],
                target,
                replace=replace,
                every_vehicle=every_vehicle,
                dry_run=dry_run,
                clock=service.clock,
            )
        return json_response(summary.as_json())

    return await while_awaited(request, work)


@router.post(
    "/v1/upload/preview", response_model=Preview, responses=_ANSWERS, openapi_extra={"requestBody": _BODY}
)
async def post_preview(
    request: Request,
    service: Served,
    site: ForSite,
    name: FileName = "upload",
    mapping: Mapping = None,
    settings: Settings = None,
) -> Response:
    """The file's first rows and events, and what stops it. With no mapping, one is guessed."""
    check_site(rights_of(request), site)
    body = await read_body(request, MAX_UPLOAD_BYTES)

    def work() -> Response:
        target = _target(service, site, mapping, settings)
        with service.ledger.reading() as db:
            recent = list(dict.fromkeys(each.mapping for each in reversed(import_records(db, site))))[::-1]
        with closing(_input(name, body)) as source:
            return json_response(
                preview(source, target, recent, guessing=settings is None and mapping is None)
            )

    return await while_awaited(request, work)


@router.get("/v1/samples")
def get_samples(service: Served, site: OneSite = None) -> Response:
    """The sample files that suit the site: each one's `name` and `title`."""
    file = service.site(site)
    return json_response(examples.samples(file, local_day(service.clock(), file.timezone)))


@router.get("/v1/samples/{name}", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
def get_sample(service: Served, name: str, site: OneSite = None) -> Response:
    """A CSV with the site's own sources and vehicles, which imports with no mapping."""
    file = service.site(site)
    content = examples.sample_file(file, name, local_day(service.clock(), file.timezone))
    return download(content, f"{name}.csv", "text/csv")


def _target(service: Service, site: str, mapping: str | None, settings: str | None) -> Target:
    """With both, the settings stand for that mapping, as they will once they are saved."""
    target = Target.choose([service.site(site)], site, mapping or None)
    if settings is None:
        return target
    try:
        if settings.count("[") + settings.count("{") > 500:
            raise ValueError
        return target.with_settings(msgspec.json.decode(settings, type=dict[str, Any]))
    except (ValueError, msgspec.DecodeError):
        raise CannotRun(msg("settings must be a JSON object")) from None


def _input(name: str, body: bytes) -> Input:
    """Gzip and xlsx can each grow a thousandfold. A damaged file is left for the importer to describe."""
    size = lines = 0
    with suppress(BadZipFile, OSError, EOFError, ValueError, NotImplementedError, zlib.error):
        stream = gzip.GzipFile(fileobj=BytesIO(body)) if body.startswith(b"\x1f\x8b") else BytesIO(body)
        start = stream.read(2)
        while (
            size <= MAX_UNPACKED_BYTES and lines <= MAX_UPLOAD_LINES and (chunk := stream.read(CHUNK_BYTES))
        ):
            size += len(chunk)
            if start not in (b"PK", b"\xd0\xcf"):
                lines += max(chunk.count(b"\n"), chunk.count(b"\r"), chunk.count(b"{") // 4)
        if start == b"PK" and size <= MAX_UNPACKED_BYTES:
            size = sum(part.file_size for part in ZipFile(stream).infolist())
    if size > MAX_UNPACKED_BYTES:
        raise refuse(
            413, msg("a file may unpack to at most {most:,} bytes; send it in parts", most=MAX_UNPACKED_BYTES)
        )
    if lines > MAX_UPLOAD_LINES:
        raise refuse(413, too_many_rows(MAX_UPLOAD_LINES))
    return Input(name, BytesIO(body))
