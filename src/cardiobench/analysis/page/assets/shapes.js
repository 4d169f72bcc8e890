// Finds the beats that have the same shape as a chosen one, and shows them laid over each other.

const SHAPE_WINDOW_S = [-0.12, 0.2];
// Beats of one shape are not always timed by the same peak.
const SHAPE_SHIFT_S = 0.04;
const SHAPE_HEIGHT_RATIO = 2;
const PAGES_AT_A_TIME = Signal.KEPT_PAGES - 2;
const MOST_OVERLAID = 150;

// The best correlation of `template` with `samples` near `first`, and the samples that gave it.
function bestMatch(template, samples, first, reach) {
  const { values } = template;
  let best = { likeness: -1 };
  for (let from = Math.max(0, first - reach); from <= first + reach; from++) {
    let [sum, squares, product] = [0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      const value = samples[from + i];
      sum += value;
      squares += value * value;
      product += value * values[i];
    }
    const size = Math.sqrt(squares - (sum * sum) / values.length);
    const likeness = product / (size * template.size);
    const isAsTall = Math.max(size / template.size, template.size / size) <= SHAPE_HEIGHT_RATIO;
    if (isAsTall && likeness > best.likeness) best = { likeness, from };
  }
  return best;
}

function centred(samples) {
  const mean = samples.reduce((sum, value) => sum + value, 0) / samples.length;
  return samples.map((value) => value - mean);
}

class ShapeGroup {
  // Each beat that is at all like the chosen one: { time, label, likeness, values }.
  matches = [];
  // Those of them that the reader's settings let into the group.
  members = [];
  unseen = 0;
  // Counts the searches, so that one which was closed or replaced can stop.
  search = 0;
  state = "closed";

  constructor(recording, onChange) {
    Object.assign(this, { recording, onChange, panel: byId("shape"), slider: byId("likeness") });
    for (const id of ["likeness", "shape-labels"]) byId(id).addEventListener("input", () => this.draw());
    byId("shape-close").addEventListener("click", () => {
      this.close();
      byId("strip").focus({ preventScroll: true });
    });
  }

  close() {
    this.search++;
    Object.assign(this, { state: "closed", matches: [], members: [] });
    this.panel.hidden = true;
    this.onChange();
  }

  async open(beat) {
    this.close();
    const { search, recording } = this;
    this.state = "searching";
    this.onChange();
    // A signal of its own, or the search would push out the pages that the strip is showing.
    const signal = new Signal(recording.leads[beat.lead], recording.pageLength);
    const [before, after] = SHAPE_WINDOW_S.map((seconds) => Math.round(seconds * signal.fs));
    const around = async (start, end) => {
      await signal.load(start - 1, end + 1, false);
      const { samples, start: origin } = signal.between(start - 0.5, end + 0.5);
      return { samples, firstOf: (time) => Math.round((time - origin) * signal.fs) + before };
    };
    const own = await around(beat.time, beat.time);
    const values = centred(own.samples.slice(Math.max(0, own.firstOf(beat.time))).slice(0, after - before));
    const template = { values, size: Math.hypot(...values) };
    const { times, labels } = recording.edits;
    const matches = [];
    this.unseen = times.filter((time) => !signal.pages[Math.floor(time / signal.pageLength)]).length;
    const stepSeconds = PAGES_AT_A_TIME * signal.pageLength;
    for (let start = 0; start < recording.duration; start += stepSeconds) {
      const end = Math.min(start + stepSeconds, recording.duration + 1);
      const [first, last] = [start, end].map((time) => lowerBound(times, time));
      const { samples, firstOf } = await around(start, end);
      if (search !== this.search) return;
      for (let i = first; i < last; i++) {
        const { likeness, from } = bestMatch(template, samples, firstOf(times[i]), Math.round(SHAPE_SHIFT_S * signal.fs));
        if (likeness < Number(this.slider.min) / 100) continue;
        matches.push({ time: times[i], label: labels[i], likeness, values: samples.slice(from, from + values.length) });
      }
      byId("readout").textContent = `Comparing beats: ${Math.round((100 * last) / times.length)} %`;
    }
    if (search !== this.search) return;
    Object.assign(this, { matches, template, state: "open" });
    // A PAC has the shape of a normal beat, and differs only in its timing.
    for (const box of this.boxes) box.checked = beat.label === "PAC" ? box.value === "PAC" : box.value !== "PAC";
    this.panel.hidden = false;
    this.draw();
  }

  get boxes() {
    return [...byId("shape-labels").querySelectorAll("input")];
  }

  draw() {
    const alike = this.matches.filter(({ likeness }) => likeness >= this.slider.value / 100);
    for (const box of this.boxes) {
      const count = alike.filter(({ label }) => label === box.value).length;
      box.parentElement.hidden = !count;
      box.parentElement.querySelector("small").textContent = count.toLocaleString("en");
    }
    const ticked = this.boxes.filter((box) => box.checked).map((box) => box.value);
    this.members = alike.filter(({ label }) => ticked.includes(label));
    byId("likeness-value").textContent = `${this.slider.value} %`;
    this.drawOverlay();
    this.onChange();
  }

  // The least alike are always drawn, as they show whether the group has grown too wide.
  drawOverlay() {
    const pen = new Pen(byId("overlay"), 104);
    const ranked = [...this.members].sort((a, b) => a.likeness - b.likeness);
    const stride = Math.ceil(ranked.length / MOST_OVERLAID);
    const { values } = this.template;
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const x = scale(0, values.length - 1, 0, pen.width);
    const y = scale(low - 0.3 * (high - low), high + 0.3 * (high - low), pen.height, 0);
    const points = (curve) => Array.from(centred(curve), (value, i) => [x(i), y(value)]);
    pen.box(0, 0, pen.width, pen.height, COLOUR.paper);
    for (const beat of ranked.filter((_, i) => i < 20 || i % stride === 0)) {
      pen.line(points(beat.values), `${COLOUR[beat.label]}38`);
    }
    pen.line(points(values), COLOUR.ink, 1.6);
  }
}
