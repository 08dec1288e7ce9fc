// Lines take Okabe and Ito's colours, and the map's ramps change steadily in lightness, so both
// survive colour blindness.

const LIGHT = {
  paper: "#ffffff",
  ink: "#1c242c",
  muted: "#59636e",
  grid: "#e9ecef",
  lines: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#303030"],
  ramp: ["#ffffff", "#cfe8dc", "#6dbcc0", "#2a7fb5", "#27408f", "#120b38"],
};

const DARK = {
  paper: "#161b22",
  ink: "#e4e9ef",
  muted: "#9ba6b2",
  grid: "#232a33",
  lines: ["#56b4e9", "#e69f00", "#1fbf92", "#e08fbd", "#f0e442", "#f0742a", "#dddddd"],
  ramp: ["#161b22", "#2b3470", "#2775a3", "#35b49a", "#b5de5c", "#fffbd0"],
};

export const DASHES = ["none", "6 3", "1.5 2.5", "9 3 2 3"];

export const colours = () => (document.documentElement.dataset.theme === "dark" ? DARK : LIGHT);

/** The ramp in 256 steps, as pixels of an `ImageData`. */
export function rampPixels() {
  const stops = colours().ramp.map((hex) =>
    [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)),
  );
  const channels = new Uint8ClampedArray(256 * 4).fill(255);
  for (let step = 0; step < 256; step++) {
    const position = (step / 255) * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    stops[below].forEach((from, channel) => {
      channels[step * 4 + channel] = from + (stops[below + 1][channel] - from) * (position - below);
    });
  }
  return new Uint32Array(channels.buffer);
}
