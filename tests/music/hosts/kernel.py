"""A stand-in for Jupyter's transport, which ties a real widget to its script in Chromium."""

import json

MODEL = """
const listeners = new EventTarget();
window.deliver = ({ state: next, messages }) => {
  const changed = Object.keys(next).filter((name) => next[name] !== state[name]);
  state = next;
  window.stored = state._scene;
  for (const name of changed) listeners.dispatchEvent(new Event(`change:${name}`));
  for (const detail of messages) listeners.dispatchEvent(new CustomEvent("msg:custom", { detail }));
};
window.unanswered = 0;
const model = {
  get: (name) => state[name],
  on: (name, listener) => listeners.addEventListener(name, (event) => listener(event.detail)),
  send: async (request) => {
    unanswered++;
    deliver(await toPython(request));
    setTimeout(() => unanswered--); // by then the roll has asked its next question
  },
};
render({ model, el: document.body });
"""


class Kernel:
    def __init__(self, roll, editor):
        self.roll, self.editor, self.widget = roll, editor, editor.widget()
        self._messages = []
        self.widget.send = self._messages.append
        roll.page.expose_function("toPython", self._receive)
        script = f"{self.widget._esm}\nlet state = {json.dumps(self._news()['state'])};{MODEL}"
        roll.open(
            f'<!doctype html><meta charset="utf-8"><style>{self.widget._css}</style>'
            f'<body><script type="module">{script}</script>'
        )

    def settled(self):
        """The editor, once the roll has an answer to all that it asked."""
        self.roll.until("unanswered == 0")
        return self.editor

    def push(self):
        self.roll.page.evaluate("deliver", self._news())

    def _receive(self, request):
        self.widget._handle_custom_msg(request, [])
        return self._news()

    def _news(self):
        messages, self._messages[:] = self._messages[:], []
        return {"state": self.widget.get_state(["_scene", "_behind"]), "messages": messages}
