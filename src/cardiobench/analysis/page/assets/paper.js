// ECG paper, and a trace with its waves on it.

const SQUARE_SECONDS = [0.2, 1, 5];
const SQUARE_MILLIVOLTS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];
const STANDARD_MILLIVOLTS = 0.5;
const WAVE_COLOUR = { p: "accent", qrs: "ink", t: "LBBB" };

// Squares stay square. The standard 0.5 mV is kept while the beats have a fair height with it.
// `square` sets their height in mV instead.
function paperFor(ecg, x, top, height, { gainSteps = 0, flipped = false, range = ecg, square = null } = {}) {
  const seconds = SQUARE_SECONDS.find((s) => s * x.slope >= 11) ?? SQUARE_SECONDS.at(-1);
  const side = seconds * x.slope;
  const heightWith = (millivolts) => ((range.high - range.low) * ecg.step * side) / millivolts / height;
  let pixelsPerCount = (0.5 * height * 1.5 ** gainSteps) / (range.high - range.low);
  let millivolts = null;
  const fitting = SQUARE_MILLIVOLTS.findIndex((size) => heightWith(size) <= 0.75);
  if (ecg.calibrated && fitting >= 0) {
    const standard = heightWith(STANDARD_MILLIVOLTS);
    const index = standard > 0.2 && standard <= 0.75 ? SQUARE_MILLIVOLTS.indexOf(STANDARD_MILLIVOLTS) : fitting;
    millivolts = square ?? SQUARE_MILLIVOLTS[clamp(index - gainSteps, 0, SQUARE_MILLIVOLTS.length - 1)];
    pixelsPerCount = (ecg.step * side) / millivolts;
  }
  const middle = (range.high + range.low) / 2;
  const y = (count) => top + height / 2 - (count - middle) * pixelsPerCount * (flipped ? -1 : 1);
  return { x, y, top, height, seconds, side, millivolts };
}

// Leads lie one under another. Those that can be read share a scale, so that heights compare.
function papersFor(leads, x, top, height, { gainSteps, flipped }) {
  const paper = (lead, i, square) => paperFor(lead, x, top + i * height, height, { gainSteps, flipped, square });
  const square = Math.max(...leads.map((lead, i) => (lead.usable && paper(lead, i).millivolts) || 0));
  return leads.map((lead, i) => paper(lead, i, (lead.usable && square) || null));
}

function drawGrid(pen, { x, y, top, height, seconds, side }) {
  pen.box(0, top, pen.width, height, COLOUR.paper);
  const crisp = (pixel) => Math.round(pixel * devicePixelRatio) / devicePixelRatio;
  for (const [parts, colour] of [[5, COLOUR["fine-grid"]], [1, COLOUR.grid]]) {
    const step = side / parts;
    if (step < 3.5) continue;
    const width = parts === 1 ? 1 : 1 / Math.round(devicePixelRatio || 1);
    for (let at = x(Math.floor(x.low / seconds) * seconds); at < pen.width; at += step) {
      pen.box(crisp(at), top, width, height, colour);
    }
    for (let at = y(0) - Math.floor((y(0) - top) / step) * step; at < top + height; at += step) {
      pen.box(0, crisp(at), pen.width, width, colour);
    }
  }
}

// The points of a curve. Where many samples share a pixel, only their extremes are drawn.
function* pointsOf({ start, fs, samples }, x, y, from = -Infinity, to = Infinity) {
  const first = Math.max(0, Math.round((from - start) * fs));
  const end = Math.min(samples.length, Math.round((to - start) * fs) + 1);
  const stride = Math.max(1, Math.floor(fs / x.slope));
  for (let i = first; i < end; i += stride) {
    const part = samples.subarray(i, Math.min(end, i + stride));
    const at = x(start + i / fs);
    const extremes = stride === 1 ? part : [Math.min(...part), Math.max(...part)];
    if (part[0] > part.at(-1)) extremes.reverse();
    for (const value of extremes) yield [at, y(value)];
  }
}

function drawEcg(pen, paper, curve, beats) {
  const { x, y, top, height } = paper;
  pen.within(0, top, pen.width, height, () => {
    pen.line(pointsOf(curve, x, y), COLOUR.ink, x.slope < 40 ? 0.9 : 1.3);
    if (x.slope < 55) return;
    for (const beat of beats) {
      for (const wave of ["p", "qrs", "t"]) drawWave(pen, paper, curve, beat, wave);
    }
  });
}

// P and T are coloured on the trace. Each wave also has a named bar below, so colour is not needed.
function drawWave(pen, { x, y, top, height }, curve, beat, wave) {
  const [onset, peak, offset] = ["onset", "peak", "offset"].map((mark) => beat[`${wave}_${mark}`]);
  const start = Number.isNaN(onset) ? peak : onset;
  if (Number.isNaN(start + offset)) return;
  const colour = COLOUR[WAVE_COLOUR[wave]];
  if (wave !== "qrs") pen.line(pointsOf(curve, x, y, start, offset), colour, 2.2);
  for (const edge of [onset, offset].filter((time) => x.slope > 180 && !Number.isNaN(time))) {
    const level = y(curve.samples[Math.round((edge - curve.start) * curve.fs)]);
    pen.line([[x(edge), level - 6], [x(edge), level + 6]], colour, 1);
  }
  pen.box(x(start), top + height - 7, x(offset) - x(start), 3, colour);
  if (wave !== "qrs" || x.slope > 220) {
    pen.text(wave.toUpperCase(), x((start + offset) / 2), top + height - 15, { colour, size: 10, bold: true });
  }
}
