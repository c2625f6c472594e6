// Zooming with two fingers.

import { pointIn } from "./dom.js";

/** `onPinch` gets the factor since its last call, and the point between the fingers. */
export function attachPinch(node, onPinch) {
  let spread = null;
  const follow = (event) => {
    const earlier = spread;
    spread = null;
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault(); // or the browser would zoom the whole page
    const [one, other] = [...event.touches].map((touch) => pointIn(node, touch));
    spread = Math.hypot(one.x - other.x, one.y - other.y);
    const middle = { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 };
    if (earlier && spread) onPinch(spread / earlier, middle);
  };
  for (const type of ["touchstart", "touchmove", "touchend", "touchcancel"]) {
    node.addEventListener(type, follow, { passive: false });
  }
}
