// Small tools for drawing on a canvas.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const PAGE_STYLE = getComputedStyle(document.documentElement);
const cssColour = (name) => PAGE_STYLE.getPropertyValue(`--${name}`).trim();
const COLOUR = {};

// The style sheet's colours, for the theme that holds now.
function readColours() {
  const names = "ink muted rule edge accent card wash edit amber unreadable paper fine-grid grid N LBBB RBBB PVC PAC other";
  for (const name of names.split(" ")) COLOUR[name] = cssColour(name);
}
readColours();

// Mixed with white, and more so the darker it is, so that it shows on the dark theme.
function lightened(hex) {
  const channels = hex.match(/\w\w/g).map((pair) => parseInt(pair, 16));
  const share = 1 - Math.max(...channels) / 255;
  return `rgb(${channels.map((level) => Math.round(level + share * (255 - level)))})`;
}

// The timeline also has lanes for edits and for what is unreadable.
function rhythmColour(name) {
  const colour = cssColour(`rhythm-${name.replaceAll(" ", "-")}`);
  if (!colour) return name === "edits" ? COLOUR.amber : COLOUR.unreadable;
  return PAGE_STYLE.colorScheme.includes("dark") ? lightened(colour) : colour;
}

const SHAPE = {
  LBBB: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]],
  RBBB: [[0, -1.1], [1.1, 0], [0, 1.1], [-1.1, 0]],
  PVC: [[-1, -0.9], [1, -0.9], [0, 1.1]],
  PAC: [[-1, 0.9], [1, 0.9], [0, -1.1]],
};

// Clears a canvas, sizes it for the screen, and draws on it in CSS pixels.
class Pen {
  constructor(canvas, height) {
    canvas.style.height = `${height}px`;
    Object.assign(this, { height, width: canvas.clientWidth, context: canvas.getContext("2d") });
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.context, { lineJoin: "round", textBaseline: "middle" });
  }

  box(x, y, width, height, colour) {
    this.context.fillStyle = colour;
    this.context.fillRect(x, y, width, height);
  }

  // A point with NaN in it breaks the line.
  line(points, colour, width = 1) {
    const { context } = this;
    context.beginPath();
    let joined = false;
    for (const [x, y] of points) {
      const known = !Number.isNaN(x + y);
      if (known) context[joined ? "lineTo" : "moveTo"](x, y);
      joined = known;
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  text(words, x, y, { colour = COLOUR.muted, align = "center", bold = false, size = 12 } = {}) {
    const font = `${bold ? 600 : 400} ${size}px system-ui, sans-serif`;
    Object.assign(this.context, { fillStyle: colour, textAlign: align, font }).fillText(words, x, y);
  }

  marker(label, x, y, radius, colour = COLOUR[label]) {
    const { context } = this;
    if (label === "other") {
      for (const lean of [radius, -radius]) {
        this.line([[x - radius, y - lean], [x + radius, y + lean]], colour, 1.2);
      }
      return;
    }
    context.beginPath();
    if (SHAPE[label]) SHAPE[label].forEach(([dx, dy]) => context.lineTo(x + dx * radius, y + dy * radius));
    else context.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: colour }).fill();
  }

  within(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }
}

// Maps `low`..`high` to `from`..`to` pixels; `.value` maps back.
function scale(low, high, from, to) {
  const slope = (to - from) / (high - low);
  return Object.assign((value) => from + (value - low) * slope, {
    low, high, slope, value: (pixel) => low + (pixel - from) / slope,
  });
}

const TIME_STEPS = [0.2, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400];
const NUMBER_STEPS = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

function ticks(axis, steps, leastPixels) {
  const step = steps.find((s) => s * Math.abs(axis.slope) >= leastPixels) ?? 4 * steps.at(-1);
  const first = Math.ceil(axis.low / step);
  const count = Math.max(0, Math.floor(axis.high / step + 1e-9) - first + 1);
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

function clockText(seconds, decimals = 0) {
  const [whole, fraction] = Math.max(0, seconds).toFixed(decimals).split(".");
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const minutes = whole < 3600 ? Math.floor(whole / 60) : `${Math.floor(whole / 3600)}:${two(whole / 60)}`;
  return `${minutes}:${two(whole)}${fraction ? `.${fraction}` : ""}`;
}

function drawTimeAxis(pen, x, y) {
  const times = ticks(x, TIME_STEPS, x.high < 3600 ? 72 : 100);
  const decimals = times.some((time) => Math.abs(time - Math.round(time)) > 0.01) ? 1 : 0;
  for (const time of times) {
    const words = clockText(time, decimals);
    const half = 4 * words.length;
    pen.box(x(time) - 0.5, y, 1, 4, COLOUR.muted);
    pen.text(words, clamp(x(time), half, pen.width - half), y + 13);
  }
}

// The range of the values, without the few at each end, and at least `least` wide.
function usualRange(values, least) {
  const stride = 1 + Math.floor(values.length / 20000);
  const known = values.filter((value, i) => i % stride === 0 && !Number.isNaN(value)).sort();
  if (!known.length) return [0, least];
  const cut = Math.floor(known.length / 400);
  const [low, high] = [known[cut], known[known.length - 1 - cut]];
  const margin = Math.max(0.08 * (high - low), (least - (high - low)) / 2);
  return [Math.max(0, low - margin), high + margin];
}
