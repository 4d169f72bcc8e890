// The tachogram, the Poincaré plot and the typical beats. A click on any goes to that beat.

const PLOT = { height: 280, left: 40, top: 8, right: 8, bottom: 24 };
const CROWD = 10000;

class Scatter {
  // `across(i)` is beat i's place on the x axis.
  constructor(canvas, recording, across, goToBeat) {
    const { beats } = recording;
    Object.assign(this, { canvas, recording, across, points: [] });
    this.range = usualRange(beats.rr.map((rr) => 1000 * rr), 200);
    canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const distance = ({ x, y }) => Math.hypot(x - offsetX, y - offsetY);
      const nearest = this.points.reduce((a, b) => (distance(b) < distance(a) ? b : a), this.points[0]);
      if (nearest) goToBeat(nearest.index);
    });
  }

  frame(pen, x) {
    const y = scale(...this.range, PLOT.height - PLOT.bottom, PLOT.top);
    for (const value of ticks(y, NUMBER_STEPS, 36)) {
      pen.box(x(x.low), Math.round(y(value)), x(x.high) - x(x.low), 1, COLOUR.rule);
      pen.text(value, x(x.low) - 6, y(value), { align: "right" });
    }
    return y;
  }

  // Beats that share a place are drawn once, and those off the scale at its edge.
  drawPoints(pen, x, y) {
    const { beats, labels } = this.recording;
    const points = new Map();
    const cell = beats.rr.length > CROWD ? 2 : 1;
    beats.rr.forEach((rr, index) => {
      const [across, down] = [x(clamp(this.across(index), x.low, x.high)), y(clamp(1000 * rr, y.low, y.high))];
      const key = (Math.round(across / cell) * 1024 + Math.round(down / cell)) * 8 + beats.labels[index];
      if (!Number.isNaN(key) && !points.has(key)) points.set(key, { x: across, y: down, index });
    });
    this.points = [...points.values()].sort((a, b) => beats.sinus[b.index] - beats.sinus[a.index]);
    const radius = clamp(60 / Math.sqrt(beats.rr.length), 0.8, 3);
    for (const point of this.points) {
      const label = labels[beats.labels[point.index]];
      const premature = !["N", "LBBB", "RBBB"].includes(label);
      const colour = `${COLOUR[label]}b0`;
      // Shapes are slow to draw, and lost in a crowd.
      if (cell > 1 && (!premature || this.points.length > CROWD)) pen.box(point.x - 1, point.y - 1, 2, 2, colour);
      else pen.marker(label, point.x, point.y, radius + (premature ? 1.2 : 0), colour);
    }
  }
}

class Tachogram extends Scatter {
  constructor(canvas, recording, goToBeat) {
    super(canvas, recording, (index) => recording.beats.times[index], goToBeat);
  }

  draw() {
    const pen = new Pen(this.canvas, PLOT.height);
    const x = scale(0, this.recording.duration, PLOT.left, pen.width - PLOT.right);
    this.drawPoints(pen, x, this.frame(pen, x));
    drawTimeAxis(pen, x, PLOT.height - PLOT.bottom);
  }
}

class Poincare extends Scatter {
  constructor(canvas, recording, goToBeat) {
    super(canvas, recording, (index) => 1000 * recording.beats.rr[index - 1], goToBeat);
  }

  draw() {
    const pen = new Pen(this.canvas, PLOT.height);
    const side = Math.min(PLOT.height - PLOT.top - PLOT.bottom, pen.width - PLOT.left - PLOT.right);
    const left = Math.max(PLOT.left, (pen.width - side) / 2);
    const x = scale(...this.range, left, left + side);
    const y = this.frame(pen, x);
    for (const value of ticks(x, NUMBER_STEPS, 36)) {
      pen.box(Math.round(x(value)), PLOT.top, 1, y(y.low) - PLOT.top, COLOUR.rule);
      pen.text(value, x(value), y(y.low) + 13);
    }
    pen.line(this.range.map((value) => [x(value), y(value)]), COLOUR.edge);
    this.drawPoints(pen, x, y);
  }
}

class Examples {
  constructor(holder, recording, goToBeat) {
    this.recording = recording;
    const { examples } = recording.ecg;
    const all = examples.flatMap((example) => example.samples);
    this.range = { low: Math.min(...all, -1), high: Math.max(...all, 1) };
    this.canvases = examples.map((example) => {
      const canvas = holder.appendChild(document.createElement("canvas"));
      canvas.setAttribute("role", "img");
      canvas.setAttribute("aria-label", `A typical beat labelled ${recording.beat(example.beat).label}`);
      canvas.addEventListener("click", () => goToBeat(example.beat));
      return canvas;
    });
  }

  draw() {
    const { ecg } = this.recording;
    ecg.examples.forEach(({ start, fs, samples, marks, beat: index }, i) => {
      const pen = new Pen(this.canvases[i], 210);
      const beat = this.recording.beat(index, marks);
      const x = scale(start, start + samples.length / fs, 0, pen.width);
      const paper = paperFor(ecg, x, 20, pen.height - 20, { range: this.range });
      drawGrid(pen, paper);
      drawEcg(pen, paper, { start, fs, samples: Float32Array.from(samples) }, [beat]);
      pen.text(beat.label, 0, 9, { colour: COLOUR[beat.label], align: "left", bold: true, size: 13 });
      const size = `${paper.seconds} s${paper.millivolts ? ` × ${paper.millivolts} mV` : ""}`;
      pen.text(size, pen.width, 9, { align: "right", size: 11 });
    });
  }
}
