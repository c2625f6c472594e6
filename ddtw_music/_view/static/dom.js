// Making elements. Text only ever enters as text nodes, so no name from a file becomes markup.

/** An element with attributes (`on...` ones are listeners) and children (nodes or strings). */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export function button(text, title, onclick) {
  return element("button", { type: "button", title, onclick }, text);
}

/** A button that shows only a sign, and so needs a label for screen readers. */
export function signButton(sign, title, onclick) {
  const node = button(sign, title, onclick);
  node.className = "ddtw-sign";
  node.setAttribute("aria-label", title);
  return node;
}

/** A menu of `[value, text]` options. */
export function menu(label, options, onChoose) {
  const onchange = (event) => onChoose(event.target.value);
  const node = element("select", { "aria-label": label, title: label, onchange });
  node.append(...options.map(([value, text]) => new Option(text, value)));
  return node;
}

/** An element of an SVG picture, with attributes and children. */
export function shape(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Give an element these children, and leave alone those that it has already. */
export function keepChildren(parent, children) {
  const kept = new Set(children);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

export function buttonGroup(label, ...children) {
  return element("div", { class: "ddtw-group", role: "group", "aria-label": label }, ...children);
}

/** The shape and colour of a status, as a legend or a list shows it. */
export function swatch(status) {
  return element("span", { class: `ddtw-swatch ddtw-${status}`, "aria-hidden": "true" });
}

/** A canvas's context, cleared, sharp on any screen, and measured in CSS pixels. */
export function freshContext(canvas) {
  const ratio = window.devicePixelRatio || 1;
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  return context;
}

/** Where a pointer event falls in an element. */
export function pointIn(node, event) {
  const box = node.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}
