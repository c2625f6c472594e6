"""A stand-in for a notebook's kernel, for `benchmarks.editing.dropping`.

kernel.py REFERENCE TAKE

It runs the widget, and prints the address of a page that
shows it. Like Jupyter, it carries the widget's messages and changes of state over a WebSocket.
"""

import asyncio
import json
import socket
import sys

from aiohttp import web

from ddtw_music import MelodyEditor

_MODEL = """
const events = new EventTarget();
const wire = new WebSocket(`ws://${location.host}/wire`);
wire.onmessage = ({ data }) => {
  const { changed, custom } = JSON.parse(data);
  if (custom) events.dispatchEvent(new CustomEvent("msg:custom", { detail: custom }));
  Object.assign(state, changed);
  for (const name in changed) events.dispatchEvent(new Event(`change:${name}`));
};
const model = {
  get: (name) => state[name],
  on: (name, listener) => events.addEventListener(name, (event) => listener(event.detail)),
  send: (content) => wire.send(JSON.stringify(content)),
};
wire.onopen = () => render({ model, el: document.body });
"""


async def main() -> None:
    widget = MelodyEditor(*sys.argv[1:]).widget()
    names, outbox = ["_scene", "_behind"], []
    widget.send = lambda content: outbox.append({"custom": content})
    widget.observe(lambda change: outbox.append({"changed": {change.name: change.new}}), names)

    async def show(request: web.Request) -> web.Response:
        script = f"{widget._esm}\nconst state = {json.dumps(widget.get_state(names))};{_MODEL}"
        html = f'<!doctype html><style>{widget._css}</style><body><script type="module">{script}'
        return web.Response(text=f"{html}</script>", content_type="text/html")

    async def carry(request: web.Request) -> web.WebSocketResponse:
        wire = web.WebSocketResponse(compress=False)
        await wire.prepare(request)
        async for message in wire:
            widget._handle_custom_msg(message.json(), [])
            while outbox:
                await wire.send_json(outbox.pop(0))
        return wire

    app = web.Application()
    app.add_routes([web.get("/", show), web.get("/wire", carry)])
    runner = web.AppRunner(app)
    await runner.setup()
    listener = socket.create_server(("127.0.0.1", 0))
    await web.SockSite(runner, listener).start()
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(main())
