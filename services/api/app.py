"""The HTTP service."""

import logging
import pkgutil
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse
from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from factors.names import suggest
from phrases import LANGUAGES, DepotairError, Language, Message, msg, render, speaking
from services import api
from services.api.access import Access
from services.api.admission import Admission
from services.api.page import routes as page
from services.api.refusals import REFUSALS
from services.api.service import Service
from services.api.work import WhileAwaited
from services.errors import CannotRun, Unavailable

_MODULES = (found.name for found in pkgutil.iter_modules(api.__path__) if found.name not in ("app", "server"))
ROUTERS: list[APIRouter] = [
    module.router for name in _MODULES if hasattr(module := import_module(f"services.api.{name}"), "router")
] + [page.router]
"""The `router` of each module beside this one, and the page's."""

_log = logging.getLogger("depotair")


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="depotair",
        version=version("depotair"),
        summary="Live emission monitor for bus, truck and railway depots",
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(_known_parameters)],
        exception_handlers={DepotairError: _cannot_run, ClientDisconnect: _gone, **REFUSALS},
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router)
    app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(WhileAwaited)
    app.add_middleware(Admission, health=service.health)
    app.add_middleware(Access, tokens=service.tokens, cookies=service.cookies)
    app.add_middleware(_Speaking)
    return app


class _Speaking:
    """Messages are rendered in the language that the request's `language` names."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        asked = QueryParams(scope.get("query_string", b"")).get("language")
        with speaking(next((each for each in LANGUAGES if each == asked), "en")):
            await self._app(scope, receive, send)


async def _known_parameters(
    request: Request,
    language: Annotated[Language | None, Query(description="That of messages. Default: en.")] = None,
) -> None:
    """A misspelt filter must not pass for no filter."""
    if request.query_params and request.url.path.startswith("/v1/"):
        path = request.scope["route"].path_format
        operation = request.app.openapi()["paths"].get(path, {}).get(request.method.lower())
        if operation is not None:
            known = [parameter["name"] for parameter in operation.get("parameters", ())]
            for name in request.query_params:
                if name not in known:
                    advice = suggest(name[:80], known, most=12)
                    raise CannotRun(
                        msg("unknown parameter {name!r}; {advice}", name=name[:80], advice=advice)
                    )


async def _cannot_run(request: Request, error: DepotairError) -> Response:
    if not isinstance(error, Unavailable):
        return JSONResponse(_said(error.message), 400)
    _log.warning("%s", error)
    said = _said(msg("{fault}; try again", fault=error.message).coded(error.code))
    return JSONResponse(said, 503, {"Retry-After": "5"})


def _said(message: Message) -> dict[str, str | None]:
    return {"detail": render(message), "code": message.code}


async def _gone(request: Request, error: ClientDisconnect) -> Response:
    return Response(status_code=400)
