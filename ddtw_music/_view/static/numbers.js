// Searching, interpolating and writing numbers.

export function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

/** The first index whose item passes `test`, where all later items pass it too. */
export function firstPassing(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The piecewise linear map from `from` to `to`, which goes on at slope 1 past both ends. */
export function interpolate(value, from, to) {
  const next = firstPassing(from, (knot) => knot > value);
  if (next === 0) return to[0] + value - from[0];
  if (next === from.length) return to.at(-1) + value - from.at(-1);
  const share = (value - from[next - 1]) / (from[next] - from[next - 1]);
  return to[next - 1] + share * (to[next] - to[next - 1]);
}

export function clockText(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(rounded / 60)}:${rest}`;
}

/** JSON has no infinity, so the distance to an empty melody arrives as null. */
export function distanceText(distance) {
  return distance === null ? "∞" : distance.toFixed(2);
}

const PITCH_CLASSES = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

export function isBlackKey(pitch) {
  return PITCH_CLASSES.at(pitch % 12).length > 1;
}
