"""Serving the page's files. Nothing in them comes from another host."""

import mimetypes
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

from phrases import Language
from services.api.page.phrases import page_phrases
from services.api.query import json_response

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# Swagger UI draws its icons from data: URLs and styles elements in place.
_DOCS_POLICY = POLICY.replace("img-src 'self'", "img-src 'self' data:").replace(
    "style-src 'self'", "style-src 'self' 'unsafe-inline'"
)

_OURS = StaticFiles(directory=Path(__file__).with_name("static"))
_SWAGGER = StaticFiles(directory=str(files("fastapi_swagger.resources")))

# A system's own table may call these plain text, and browsers then refuse them.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".woff2": "font/woff2"}
for _suffix, _type in _TYPES.items():
    mimetypes.add_type(_type, _suffix)

router = APIRouter()


@router.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
async def get_page(request: Request) -> Response:
    return await _file(_OURS, "index.html", request)


@router.get("/static/phrases/{tongue}.json", include_in_schema=False)
def get_phrases(tongue: Language) -> Response:
    return json_response(page_phrases(tongue), headers={"Cache-Control": "no-cache"})


@router.get("/static/{path:path}", include_in_schema=False)
async def get_static(request: Request, path: str) -> Response:
    return await _file(_OURS, path, request)


@router.get("/docs", include_in_schema=False)
async def get_docs(request: Request) -> Response:
    return await _file(_OURS, "docs.html", request, _DOCS_POLICY)


@router.get("/docs/swagger-ui{rest}", include_in_schema=False)
async def get_swagger(request: Request, rest: str) -> Response:
    return await _file(_SWAGGER, f"swagger-ui{rest}", request)


async def _file(folder: StaticFiles, path: str, request: Request, policy: str = POLICY) -> Response:
    response = await folder.get_response(path, request.scope)
    response.headers["Content-Security-Policy"] = policy
    response.headers["X-Content-Type-Options"] = "nosniff"
    # Revalidated on every load, so that an upgrade never mixes old modules with new.
    response.headers["Cache-Control"] = "no-cache"
    return response
