"""Models and series, for editing a register. Nothing here changes the ledger."""

from io import BytesIO
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from services.api.bodies import read_body
from services.api.query import json_response
from services.queries.models import known_models, match_register, match_vehicles
from services.readers.inputs import Input

router = APIRouter(tags=["sites"])


class Names(BaseModel):
    names: Annotated[list[str | dict[str, Any]], Field(max_length=20_000)]
    """Each a model's or series' name, or a vehicle's table as under `[vehicles]`."""


@router.get("/v1/models")
def get_models(
    text: Annotated[str, Query(alias="q", description="Part of a name, in any spelling.")] = "",
    limit: Annotated[int | None, Query(ge=1, description="At most so many.")] = None,
) -> Response:
    """The vehicle models and locomotive series that a register may name."""
    return json_response(known_models(text, limit))


@router.post("/v1/models/match")
def match_models(body: Names) -> Response:
    """For each name: its group, its tables and the choices made, or what to give."""
    return json_response(match_vehicles(body.names))


@router.post("/v1/register")
async def read_register(
    request: Request, name: Annotated[str, Query(max_length=256, description="The file's name.")] = "register"
) -> Response:
    """Read a register's file, or rows pasted from a spreadsheet. Nothing is stored."""
    source = Input(name, BytesIO(await read_body(request)))
    return json_response(await run_in_threadpool(match_register, source))
