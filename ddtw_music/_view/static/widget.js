// Where the notebook editor starts: it ties the roll to anywidget's model (`_hosts/widget.py`).

import { EditingRoll } from "./editing.js";
import { Connection } from "./rpc.js";

const CATCH_UP_MILLISECONDS = 150;

function render({ model, el }) {
  const connection = new Connection((message) => model.send({ message }));
  const scene = JSON.parse(model.get("_scene"));
  const editing = new EditingRoll(el, scene, connection, { opensOn: "roll" });

  // During a burst of edits Python only says that the scene is behind, and waits to be asked.
  let timer = null;
  const catchUp = () => {
    if (timer !== null || !model.get("_behind")) return;
    timer = setTimeout(async () => {
      await editing.refresh();
      timer = null;
      catchUp();
    }, CATCH_UP_MILLISECONDS);
  };
  const listeners = Object.entries({
    "change:_behind": catchUp,
    "msg:custom": ({ message }) => connection.receive(message),
  });
  for (const [event, listener] of listeners) model.on(event, listener);
  editing.refresh().then(catchUp); // there may have been edits since this scene was made

  return () => {
    for (const [event, listener] of listeners) model.off(event, listener);
    clearTimeout(timer);
    editing.roll.close();
  };
}

export default { render };
