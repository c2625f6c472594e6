// Where the notebook editor starts: it ties the roll to anywidget's model (`_hosts/widget.py`).

import { EditingRoll } from "./editing.js";
import { Connection } from "./rpc.js";

const CATCH_UP_MILLISECONDS = 150;
const STORING_MILLISECONDS = 2000; // without an edit, after which the notebook gets the whole scene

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
  let storing = null;
  const receive = ({ message }) => {
    const { scene: before } = editing.roll;
    connection.receive(message);
    if (editing.roll.scene === before) return;
    clearTimeout(storing);
    const store = () => editing.reporting(() => connection.call("store"));
    storing = setTimeout(store, STORING_MILLISECONDS);
  };
  const listeners = Object.entries({
    "change:_behind": catchUp,
    "msg:custom": receive,
  });
  for (const [event, listener] of listeners) model.on(event, listener);
  editing.refresh().then(catchUp); // there may have been edits since this scene was made

  return () => {
    for (const [event, listener] of listeners) model.off(event, listener);
    clearTimeout(timer);
    clearTimeout(storing);
    editing.roll.close();
  };
}

export default { render };
