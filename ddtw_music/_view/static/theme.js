// Light or dark, as the notebook or else the system has it. The colours are in roll.css.

const COLOURS = [
  ...["paper", "ink", "faint", "line", "stripe", "white-key", "black-key", "pressed-key", "accent"],
  ...["reference", "aside", "unplayed", "unpaired", "match", "wrong", "missing", "extra"],
  "rhythm",
];

export function followTheme(root, onChange, signal) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const update = () => {
    const { jpThemeLight, vscodeThemeKind } = document.body.dataset;
    let dark = system.matches;
    if (vscodeThemeKind) dark = !vscodeThemeKind.endsWith("light");
    else if (jpThemeLight) dark = jpThemeLight === "false";
    root.dataset.theme = dark ? "dark" : "light";
    onChange();
  };
  const observer = new MutationObserver(update);
  observer.observe(document.body, {
    attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"],
  });
  signal.addEventListener("abort", () => observer.disconnect());
  system.addEventListener("change", update, { signal });
  update();
}

export function coloursOf(root) {
  const style = getComputedStyle(root);
  return Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
}
