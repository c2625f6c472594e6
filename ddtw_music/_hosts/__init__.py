"""The editor inside other programs. All of them speak one set of JSON-RPC methods, a `Session`'s.

host          transport   session
any program   `stdio`     `Session`
MuseScore     `web`       `Session`
a notebook    `widget`    `PageSession`, which also keeps a page's picture current
a browser     `web`       `BrowserSession`, a `PageSession` with a file to save

`web` needs aiohttp and `widget` anywidget, so this door imports no host before it is asked for.
`browser` and `musescore` have doors of their own.
"""

from collections.abc import Callable


def serve_lines() -> None:
    """Answer each line of standard input, until that ends."""
    from ddtw_music._hosts import stdio
    from ddtw_music._hosts.session import Session

    stdio.serve(Session().methods)


def serve_http(announce: Callable[[str], None]) -> None:
    """Answer at the address that `announce` is given, until standard input ends."""
    from ddtw_music._hosts import web
    from ddtw_music._hosts.session import Session

    web.serve(Session().methods, announce)
