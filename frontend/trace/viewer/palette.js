// The colours of types and categories. One set serves the light and the dark scheme.
//
// See Glasbey, van der Heijden, Toh and Gray, "Colour Displays for Categorical Images", 2007.
"use strict";

const FIRST_COLOURS = [
  "#2f6fde",
  "#e8710a",
  "#9346d9",
  "#0e9aa7",
  "#d6408b",
  "#7c9410",
  "#a8662e",
  "#5661b3",
  "#c79a00",
  "#3c9d4e",
];
const UNNAMED_COLOUR = "#8892a2";
/** Those of failures, as `--bad` in page.css has them, and of what has no name. */
const RESERVED_COLOURS = ["#d21f3c", "#f2607a", UNNAMED_COLOUR];

/** Adds a colour's luminance, and its place in Ottosson's Oklab, where distance is what the eye sees. */
function measured(hex) {
  const [r, g, b] = [1, 3, 5].map((at) => {
    const value = parseInt(hex.slice(at, at + 2), 16) / 255;
    return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
  });
  const l = Math.cbrt(0.4122 * r + 0.5363 * g + 0.0514 * b);
  const m = Math.cbrt(0.2119 * r + 0.6807 * g + 0.1074 * b);
  const s = Math.cbrt(0.0883 * r + 0.2817 * g + 0.63 * b);
  return {
    hex,
    luminance: 0.2126 * r + 0.7152 * g + 0.0722 * b,
    lightness: 0.2105 * l + 0.7936 * m - 0.0041 * s,
    red: 1.978 * l - 2.4286 * m + 0.4506 * s,
    yellow: 0.0259 * l + 0.7828 * m - 0.8087 * s,
    clearance: Infinity,
  };
}

/** That many colours, or over a thousand. Each new one is the farthest from all before it. */
function palette(count) {
  const chosen = FIRST_COLOURS.slice(0, count);
  if (chosen.length === count) return chosen;
  const hexOf = (number) => `#${number.toString(16).padStart(3, "0").replace(/./g, "$&$&")}`;
  // These have a contrast of at least 2.5 with the paper of both schemes.
  const candidates = Array.from({ length: 4096 }, (_, number) => measured(hexOf(number))).filter(
    ({ luminance }) => luminance >= 0.1 && luminance <= 0.37,
  );
  const keepClearOf = ({ lightness, red, yellow }) => {
    for (const each of candidates) {
      const square = (each.lightness - lightness) ** 2 + (each.red - red) ** 2 + (each.yellow - yellow) ** 2;
      each.clearance = Math.min(each.clearance, square);
    }
  };
  [...chosen, ...RESERVED_COLOURS].map(measured).forEach(keepClearOf);
  while (chosen.length < Math.min(count, candidates.length)) {
    const farthest = candidates.reduce((best, each) => (each.clearance > best.clearance ? each : best));
    chosen.push(farthest.hex);
    keepClearOf(farthest);
  }
  return chosen;
}
