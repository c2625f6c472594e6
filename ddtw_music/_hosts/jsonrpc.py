"""JSON-RPC 2.0: from a message to a call, and from its result or error to the response.

It knows no transport, and of music only which exceptions are refusals.
"""

import inspect
import json
import logging
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any, NoReturn

from ddtw_music._errors import MusicError

Json = dict[str, Any]
Methods = Mapping[str, Callable[..., Json]]

# Room for a list of about 200,000 notes. More lets one message take more memory.
MAX_MESSAGE_BYTES = 16 * 2**20

_log = logging.getLogger("ddtw_music")
_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Code(IntEnum):
    PARSE_ERROR = -32700
    INVALID_REQUEST = -32600
    METHOD_NOT_FOUND = -32601
    INVALID_PARAMS = -32602
    INTERNAL_ERROR = -32603
    # The specification leaves those from -32000 down to servers.
    NOT_NOW = -32000  # the request is sound, but can't be met as things stand
    FILE_CHANGED = -32001


class RpcError(Exception):
    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


def respond(methods: Methods, message: bytes | str) -> str | None:
    """The response to a request or a batch, as one line of ASCII. A notification has none."""
    size = len(message.encode(errors="replace") if isinstance(message, str) else message)
    if size > MAX_MESSAGE_BYTES:
        return too_long()
    try:
        parsed = json.loads(message, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        return unreadable(f"this is not JSON: {error}")
    if not (isinstance(parsed, list) and parsed):
        return _respond_to(methods, parsed)
    responses = [text for request in parsed if (text := _respond_to(methods, request))]
    return f"[{','.join(responses)}]" if responses else None


def unreadable(cause: str) -> str:
    return _failure(None, Code.PARSE_ERROR, cause)


def too_long() -> str:
    cause = f"a message may have at most {MAX_MESSAGE_BYTES:,} bytes; give the path of a file"
    return _failure(None, Code.INVALID_REQUEST, cause)


def notification(method: str, params: Json) -> str:
    return _encode({"jsonrpc": "2.0", "method": method, "params": params})


def _respond_to(methods: Methods, request: Any) -> str | None:
    if not isinstance(request, dict):
        return _failure(None, Code.INVALID_REQUEST, "a request must be a JSON object")
    ticket, name, params = request.get("id"), request.get("method"), request.get("params", {})
    if not _is_id(ticket):
        return _failure(None, Code.INVALID_REQUEST, "an id must be a string or a number")
    if request.get("jsonrpc") != "2.0" or not isinstance(name, str):
        cause = 'a request needs "jsonrpc": "2.0", and the name of a "method"'
        return _failure(ticket, Code.INVALID_REQUEST, cause)
    if not isinstance(params, dict | list):
        return _failure(ticket, Code.INVALID_REQUEST, "params must be an object or an array")
    try:
        response = _encode({"jsonrpc": "2.0", "id": ticket, "result": _call(methods, name, params)})
    except RpcError as error:
        response = _failure(ticket, error.code, str(error))
    except MusicError as error:
        response = _failure(ticket, Code.INVALID_PARAMS, str(error))
    except MemoryError as error:
        response = _failure(ticket, Code.NOT_NOW, str(error) or "there is not enough memory")
    except Exception as error:
        _log.exception("%s failed", name)
        response = _failure(ticket, Code.INTERNAL_ERROR, f"{name} failed: {error!r}")
    return response if "id" in request else None


def _call(methods: Methods, name: str, params: Json | list[Any]) -> Json:
    if name not in methods:
        cause = f"there is no method {name!r}; the methods are {', '.join(methods)}"
        raise RpcError(Code.METHOD_NOT_FOUND, cause)
    listed, named = ([], params) if isinstance(params, dict) else (params, {})
    try:
        return methods[name](*listed, **named)
    except TypeError:
        # Looking at the signature only now keeps it out of the time of every good call.
        signature = inspect.signature(methods[name])
        try:
            signature.bind(*listed, **named)
        except TypeError as error:
            takes = ", ".join(signature.parameters) or "no params"
            raise RpcError(Code.INVALID_PARAMS, f"{name} takes {takes}: {error}") from None
        raise


def _is_id(value: Any) -> bool:
    if isinstance(value, float):
        return abs(value) < float("inf")  # 1e999 is JSON, but can't be written back
    return value is None or type(value) in (str, int)


def _refuse_constant(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number that JSON has")


def _failure(ticket: Any, code: Code, message: str) -> str:
    return _encode({"jsonrpc": "2.0", "id": ticket, "error": {"code": code, "message": message}})
