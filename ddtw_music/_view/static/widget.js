// Where the notebook editor starts: it ties the roll to anywidget's model (`widget.py`).

import { EditingRoll } from "./editing.js";

const CATCH_UP_MILLISECONDS = 150;

function render({ model, el }) {
  // Every view of one widget hears every answer, so tickets start with a name of the view's own.
  const viewName = Math.random().toString(36).slice(2);
  const waiting = new Map();
  let asked = 0;
  const ask = (request) =>
    new Promise((resolve) => {
      const ticket = `${viewName}-${asked++}`;
      waiting.set(ticket, resolve);
      model.send({ ...request, ticket });
    });
  const editing = new EditingRoll(el, JSON.parse(model.get("_scene")), ask);

  // During a burst of edits Python only says that the scene is behind, and waits to be asked.
  let timer = null;
  const catchUp = () => {
    if (timer !== null || !model.get("_behind")) return;
    timer = setTimeout(async () => {
      await ask({ action: "refresh" });
      timer = null;
      catchUp();
    }, CATCH_UP_MILLISECONDS);
  };
  const listeners = Object.entries({
    "change:_scene": () => editing.show(JSON.parse(model.get("_scene"))),
    "change:_behind": catchUp,
    "msg:custom": (answer) => {
      waiting.get(answer.ticket)?.(answer);
      waiting.delete(answer.ticket);
    },
  });
  for (const [event, listener] of listeners) model.on(event, listener);
  catchUp();

  return () => {
    for (const [event, listener] of listeners) model.off(event, listener);
    clearTimeout(timer);
    editing.roll.close();
  };
}

export default { render };
