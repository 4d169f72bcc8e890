// What the drawings share: colours, scales, a frame, and labels that keep clear of each other.
// The dark theme sets these variables. The light values stand here, so a saved figure has them.
const themed = (name, light) => `var(--${name}, ${light})`;
const INK = themed("ink", "#1b2530");
const PAPER = themed("paper", "#ffffff");
const GRID = themed("grid", "#e3e7eb");
const FAINT = themed("faint", "#78838e");
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"].map((light, i) => themed(`series-${i}`, light));
const SAVED_WIDTH = 720;
const SIMULATED = data.simulated ? " (simulated data)" : "";

const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px sans-serif" });
const textWidth = (text) => ruler.measureText(text).width;
const label = (text, at) => svg("text", { "text-anchor": "middle", ...at }, text);

function drawing(width, height, description, ...marks) {
  const look = { fill: INK, "font-size": 12, "font-family": "sans-serif" };
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description };
  return svg("svg", { ...frame, ...look }, svg("rect", { width, height, fill: PAPER }), marks);
}

function logScale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)].map(Math.log10);
  const span = Math.max(high - low, 0.3);
  const scale = (value) => from + ((Math.log10(value) - low) / span) * (to - from);
  const steps = span > 3 ? [1] : span > 2 ? [1, 3] : span > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  scale.ticks = [];
  for (let power = Math.floor(low); power <= low + span; power += Math.ceil(span / 8)) {
    scale.ticks.push(...steps.map((step) => step * 10 ** power));
  }
  scale.ticks = scale.ticks.filter((t) => Math.log10(t) >= low && Math.log10(t) <= low + span);
  return scale;
}

function linearScale(values, from, to) {
  const span = Math.max(Math.max(...values) - Math.min(...values), 2);
  const [low, high] = [Math.min(...values) - 0.08 * span, Math.max(...values) + 0.08 * span];
  const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
  const step = [0.5, 1, 2, 5, 10, 20].find((size) => span / size < 8);
  scale.ticks = [];
  for (let tick = Math.ceil(low / step) * step; tick <= high; tick += step) scale.ticks.push(tick);
  return scale;
}

function plotArea(room) {
  const [width, height] = [Math.max(room, 300), 400];
  return { width, height, left: 58, right: width - 62, top: 14, bottom: height - 42 };
}

function chart({ width, height, left, right, top, bottom }, [x, xTitle], [y, yTitle], ...marks) {
  const tick = (value) => (value > 0 && value < 1e-3 ? value.toExponential(0) : rounded(value));
  const grid = (d) => svg("path", { d, stroke: GRID });
  const everyOther = x.ticks.length * 44 > right - left;
  return drawing(
    width,
    height,
    `${yTitle} against ${xTitle}`,
    x.ticks.map((t, i) => [grid(`M${x(t)} ${top}V${bottom}`), everyOther && i % 2 ? null : label(tick(t), { x: x(t), y: bottom + 18 })]),
    y.ticks.map((t) => [grid(`M${left} ${y(t)}H${right}`), label(tick(t), { x: left - 5, y: y(t) + 4, "text-anchor": "end" })]),
    label(xTitle + SIMULATED, { x: (left + right) / 2, y: height - 6 }),
    label(yTitle, { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }),
    marks,
  );
}

const MAX_LABEL_LETTERS = 24;
const shortened = (name) => (name.length > MAX_LABEL_LETTERS ? `${name.slice(0, 11)}…${name.slice(-12)}` : name);
const LABEL_HEIGHT = 16;

// Each { x, y, name } gets the nearest free place in the area, and a line to it if that is far.
function pointLabels(points, area) {
  const taken = points.map(({ x, y }) => ({ x: x - 4, y: y - 4, width: 8, height: 8 }));
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const inside = (box) => box.x >= area.left && box.x + box.width <= area.width && box.y >= 0 && box.y + box.height <= area.bottom + 4;
  const steps = [...Array(61).keys()].map((i) => i - 30);
  const placed = points.map((point) => {
    const width = textWidth(shortened(point.name)) + 4;
    const places = steps.flatMap((row) =>
      steps.map((column) => {
        const dx = column >= 0 ? 5 + 12 * column : 7 + 12 * column - width;
        const far = Math.hypot(column >= 0 ? 12 * column : 12 * column + 6, 8 * row);
        return { x: point.x + dx, y: point.y + 8 * row - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT, far };
      }),
    );
    places.sort((a, b) => a.far - b.far);
    const box = places.find((place) => inside(place) && !taken.some((other) => overlap(place, other))) ?? places[0];
    taken.push(box);
    return { point, box };
  });
  const halo = { stroke: PAPER, "stroke-width": 3, "paint-order": "stroke" };
  const leader = ({ point, box }) => {
    const end = box.x > point.x ? box.x : box.x + box.width;
    return svg("path", { d: `M${point.x} ${point.y}L${end} ${box.y + LABEL_HEIGHT / 2}`, stroke: FAINT, "stroke-width": 0.7 });
  };
  return [
    ...placed.filter(({ box }) => box.far > 7).map(leader),
    ...placed.map(({ point, box }) => svg("text", { class: "name", x: box.x + 2, y: box.y + 12, ...halo }, shortened(point.name))),
  ];
}
