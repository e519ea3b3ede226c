"""Refusing a request, and reading its body within its limits."""

import zlib

from fastapi import HTTPException, Request

from phrases import Message, msg, render

MAX_REQUEST_BYTES = 16 * 1024 * 1024


def refuse(status: int, reason: Message, headers: dict[str, str] | None = None) -> HTTPException:
    """To be raised. The reason is in the request's language."""
    return HTTPException(status, render(reason), headers)


async def read_body(request: Request, most: int = MAX_REQUEST_BYTES) -> bytes:
    """Unzipped if it was sent with `Content-Encoding: gzip`. Refuses as soon as it passes the limit."""
    too_large = refuse(413, msg("a request may hold at most {most:,} bytes; send it in parts", most=most))
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise refuse(415, msg("Content-Encoding may only be gzip"))
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise too_large
    if encoding == "identity":
        return bytes(body)
    unzipper = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        plain = unzipper.decompress(body, most + 1)
    except zlib.error:
        raise refuse(400, msg("the body is not valid gzip")) from None
    if len(plain) > most:
        raise too_large
    if not unzipper.eof or unzipper.unused_data:
        raise refuse(400, msg("the body must be one whole gzip stream"))
    return plain
