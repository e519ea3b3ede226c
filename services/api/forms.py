"""The schemas from which the page draws its forms."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from factors.substances import Country
from services.api.query import json_response
from services.reference.forms import Forms, SourceForm, forms, source_form

router = APIRouter(tags=["reference"])


@router.get("/v1/forms", response_model=Forms)
def get_forms(
    country: Annotated[Country | None, Query(description="Whose codes of substances.")] = None,
) -> Response:
    """The site file's sections and groups as JSON Schemas, the list of source types, and the substances."""
    return json_response(forms(country))


@router.get("/v1/forms/sources/{source_type}", response_model=SourceForm)
def get_source_form(
    source_type: str,
    method: Annotated[str | None, Query(description="Where two methods have the type.")] = None,
) -> Response:
    """A source type's settings and events as JSON Schemas, with an example."""
    return json_response(source_form(source_type, method))
