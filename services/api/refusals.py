"""The answers to an edit that cannot be made."""

from typing import Any

from fastapi import Request, Response

from services.api.query import json_response
from services.editing.editor import Outdated
from services.editing.faults import faults_of
from services.editing.history import NotFound
from services.site.errors import SiteError


async def _invalid(request: Request, error: SiteError) -> Response:
    faults = faults_of(error)
    return json_response({"detail": error.message, "code": error.code, "faults": faults}, 422)


async def _refused(request: Request, error: Outdated | NotFound) -> Response:
    return json_response(
        {"detail": error.message, "code": error.code}, 404 if isinstance(error, NotFound) else 412
    )


REFUSALS: dict[Any, Any] = {SiteError: _invalid, Outdated: _refused, NotFound: _refused}
