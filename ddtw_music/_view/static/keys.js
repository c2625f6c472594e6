// Which keys are the page's. They work wherever the focus is, unless a control needs them.

const MENU_KEYS = /^(ArrowUp|ArrowDown|Home|End|PageUp|PageDown|Enter|Escape)$/;

export class Keyboard {
  handlers = [];
  tabbed = false; // whether the focus got where it is by Tab, and not by the pointer

  /** A page of its own has all keys. In a notebook they are ours only while the focus is. */
  constructor(root, signal) {
    const scope = root.parentNode.matches("body > main") ? document : root;
    scope.addEventListener("pointerdown", () => (this.tabbed = false), { capture: true, signal });
    scope.addEventListener("keydown", (event) => this.press(event), { signal });
  }

  /** A later handler is asked first, and takes a key by `preventDefault`. */
  listen(handler) {
    this.handlers.unshift(handler);
  }

  press(event) {
    if (event.key === "Tab") this.tabbed = true;
    if (this.isForControl(event)) return;
    for (const handler of this.handlers) if (!event.defaultPrevented) handler(event);
  }

  isForControl({ target, key, ctrlKey, metaKey }) {
    const isLetter = /^[a-z]$/i.test(key);
    if (target.matches("input")) {
      const isEditing = (ctrlKey || metaKey) && /^[acvx]$/i.test(key);
      return isEditing || !(isLetter || key === " ");
    }
    if (target.matches("select")) return this.tabbed ? !isLetter : MENU_KEYS.test(key);
    if (target.matches(".ddtw-mistakes li > :first-child")) return false;
    return this.tabbed && target.matches("button, summary, a") && [" ", "Enter"].includes(key);
  }
}
