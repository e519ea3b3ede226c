"""Running the HTTP service until it is told to stop."""

import signal
import socket
import threading
from collections.abc import Callable
from contextvars import copy_context

import uvicorn

from phrases import msg
from services.api.app import create_app
from services.api.service import Service
from services.errors import CannotRun, system_fault

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any free one."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = system_fault(OSError(error.errno, str(error.strerror).partition(" (")[0]))
        fault = msg(
            "cannot listen on {host}:{port}: {cause}; choose another --port or --host",
            host=host,
            port=port,
            cause=cause,
        )
        raise CannotRun(fault) from None


def listen_locally(port: int | None) -> socket.socket:
    """With no port, on the default one or else on any that is free."""
    try:
        return listen(DEFAULT_HOST, DEFAULT_PORT if port is None else port)
    except CannotRun:
        if port is not None:
            raise
        return listen(DEFAULT_HOST, 0)


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(service: Service, listener: socket.socket, *beside: Callable[[threading.Event], None]) -> None:
    """SIGINT and SIGTERM let open requests finish. Each of `beside` gets a thread and a stop event."""
    # Accepted sockets inherit this. Without it each answer on a kept-alive connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # There is no access log, since a token sent in a URL by mistake would land in it.
    config = uvicorn.Config(
        create_app(service), log_level="warning", access_log=False, ws="none", timeout_graceful_shutdown=30
    )
    server, stop = uvicorn.Server(config), threading.Event()
    # Uvicorn raises the signal again once it has stopped, which would skip our cleaning up.
    for number in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGINT)):
        signal.signal(number, server.handle_exit)
    threads = [
        threading.Thread(target=copy_context().run, args=[service.health.run_job, job, stop])
        for job in (service.files.keep_refreshing, *beside)
    ]
    for thread in threads:
        thread.start()
    try:
        server.run([listener])
    finally:
        stop.set()
        service.editor.jobs.stop()
        for thread in threads:
            thread.join()
