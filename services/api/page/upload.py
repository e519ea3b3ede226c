"""`POST /v1/upload`."""

import gzip
import zlib
from contextlib import suppress
from io import BytesIO
from typing import Annotated, Any
from zipfile import BadZipFile, ZipFile

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from services.api.access import rights_of
from services.api.bodies import read_body
from services.api.service import Served, Service
from services.imports.importer import import_file
from services.ledger.sites import one_site, site_version
from services.validation import shown

MAX_UPLOAD_BYTES = 32 * 1024 * 1024
MAX_UNPACKED_BYTES = 512 * 1024 * 1024

router = APIRouter(tags=["events"])

_BODY = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
_ANSWERS: dict[int | str, dict[str, Any]] = {
    202: {"description": "Kafka has the events. The workers decide what is a duplicate or a reject."},
    400: {"description": "The file cannot be read without guessing. Nothing was stored."},
    403: {"description": "The token may not write this site. Nothing was stored."},
    413: {"description": "Too large. Nothing was stored."},
    503: {"description": "The ledger or the broker is down. Send the same file again."},
}


class UploadCause(BaseModel):
    code: str
    count: int
    headline: str
    examples: list[str]
    advice: str


class UploadReceipt(BaseModel):
    """The four counts add up to the rows read."""

    accepted: int
    duplicates: int
    rejected: int
    skipped: int
    displaced: int
    causes: list[UploadCause]
    notes: list[str]


@router.post("/v1/upload", responses=_ANSWERS, openapi_extra={"requestBody": _BODY})
async def post_upload(
    request: Request,
    response: Response,
    service: Served,
    site: Annotated[str, Query(description="The site. Rows that name another are rejected.")],
    name: Annotated[
        str, Query(pattern=r"^[^\x00-\x1f]+$", max_length=255, description="The file's name, for rejects.")
    ] = "upload",
    mapping: Annotated[str | None, Query(description="One of the site's `[imports.NAME]`.")] = None,
) -> UploadReceipt:
    """The body is one file of any kind that `depotair ingest` reads."""
    if not rights_of(request).writes(site):
        raise HTTPException(403, f"this token may not write site {shown(site)}")
    body = await read_body(request, MAX_UPLOAD_BYTES)
    response.status_code = 200 if service.broker_is_up is None else 202
    return await run_in_threadpool(_import, service, site, name, mapping, body)


def _import(service: Service, site: str, name: str, mapping: str | None, body: bytes) -> UploadReceipt:
    if _unpacks_too_far(body):
        raise HTTPException(
            413, f"a file may unpack to at most {MAX_UNPACKED_BYTES:,} bytes; send it in parts"
        )
    with service.ledger.reading() as db:
        file = site_version(db, site, one_site(db, site).version)
    return UploadReceipt(**import_file(name, BytesIO(body), file, mapping, service.sink).as_json())


def _unpacks_too_far(body: bytes) -> bool:
    """Gzip and xlsx can each grow a thousandfold. A damaged file is left for the importer to describe."""
    with suppress(BadZipFile, OSError, EOFError, ValueError, NotImplementedError, zlib.error):
        stream = gzip.GzipFile(fileobj=BytesIO(body)) if body.startswith(b"\x1f\x8b") else BytesIO(body)
        is_workbook = stream.read(2) == b"PK"
        stream.seek(MAX_UNPACKED_BYTES)
        if stream.read(1):
            return True
        return is_workbook and sum(part.file_size for part in ZipFile(stream).infolist()) > MAX_UNPACKED_BYTES
    return False
