// The whole recording: the heart rate, and a lane for each rhythm and for what is unreadable.

const LANE = 20;
const TREND = 64;
const SNAP_PIXELS = 10;

class Timeline {
  constructor(canvas, strip, goTo) {
    Object.assign(this, { canvas, strip, recording: strip.recording });
    this.picture = document.createElement("canvas");
    strip.addEventListener("moved", () => this.drawWindow());
    strip.addEventListener("reviewing", () => this.draw());
    strip.recording.edits.addEventListener("changed", () => this.draw());
    canvas.addEventListener("click", (event) => goTo(this.timeAt(event.offsetX, event.offsetY)));
  }

  layOut() {
    const { episodes, unreadable, beats, ecg, edits } = this.recording;
    this.lanes = [
      ...episodes.map((group) => ({ name: group.label, groups: [group] })),
      { name: "unreadable", groups: unreadable.ecg },
      { name: ecg ? "PCG unreadable" : "unreadable", groups: unreadable.pcg },
      // There from the start of a review, so that the first edit does not push the strip down.
      { name: "edits", groups: this.strip.reviewing || edits.log.length ? [edits.places] : [] },
    ].filter((lane) => lane.groups.length);
    this.lanesTop = beats.rr.some(Boolean) ? TREND : this.lanes.length ? 0 : LANE;
    this.bottom = this.lanesTop + LANE * this.lanes.length;
  }

  // A click on or beside an episode means its start, as a short one is hard to hit.
  timeAt(across, down) {
    const time = this.x.value(across);
    const reach = SNAP_PIXELS / this.x.slope;
    const lane = this.lanes[Math.floor((down - this.lanesTop) / LANE)];
    const distance = (span) => Math.max(span.start - time, time - span.end, 0);
    const near = [...spansIn(lane?.groups ?? [], time - reach, time + reach)];
    return near.sort((a, b) => distance(a) - distance(b))[0]?.start ?? time;
  }

  draw() {
    this.layOut();
    const pen = new Pen(this.canvas, this.bottom + ROW.axis);
    const left = 12 + 6.6 * Math.max(7, ...this.lanes.map((lane) => lane.name.length));
    const x = (this.x = scale(0, this.recording.duration, left, pen.width));
    pen.box(left, 0, pen.width, this.bottom, COLOUR.wash);
    if (this.lanesTop === TREND) this.drawTrend(pen, left);
    this.lanes.forEach(({ name, groups }, i) => {
      const top = this.lanesTop + i * LANE;
      pen.box(left, top, pen.width, 1, COLOUR.rule);
      pen.text(name, left - 6, top + LANE / 2, { align: "right", colour: COLOUR.ink });
      for (const { start, end } of spansIn(groups, -1, Infinity)) {
        pen.box(x(start), top + 4, Math.max(2, x(end) - x(start)), LANE - 7, rhythmColour(name));
      }
    });
    drawTimeAxis(pen, x, this.bottom);
    Object.assign(this.picture, { width: this.canvas.width, height: this.canvas.height });
    this.picture.getContext("2d").drawImage(this.canvas, 0, 0);
    this.drawWindow();
  }

  // Means over a few beats, or over a pixel's worth, with a break where there are none.
  drawTrend(pen, left) {
    const { duration, beats } = this.recording;
    const count = Math.ceil(Math.min(duration / 3, pen.width / 2));
    const [totals, intervals] = [new Float32Array(count), new Float32Array(count)];
    beats.rr.forEach((rr, i) => {
      const bin = Math.floor((beats.times[i] / duration) * count);
      totals[bin] += rr || 0;
      intervals[bin] += rr ? 1 : 0;
    });
    const rates = totals.map((total, bin) => (60 * intervals[bin]) / total);
    const y = scale(...usualRange(rates, 44), TREND - 6, 6);
    for (const rate of ticks(y, NUMBER_STEPS, 14)) {
      pen.box(left, Math.round(y(rate)), pen.width, 1, COLOUR.rule);
      pen.text(`${rate} bpm`, left - 6, y(rate), { align: "right", size: 11 });
    }
    const edge = (bin) => this.x((bin * duration) / count);
    const points = Array.from(rates, (rate, bin) => [0.25, 0.75].map((part) => [edge(bin + part), y(rate)]));
    pen.line(points.flat(), COLOUR.accent, 1.4);
  }

  drawWindow() {
    const pen = new Pen(this.canvas, this.bottom + ROW.axis);
    const { start, length } = this.strip;
    const [left, right] = [this.x(start), Math.max(this.x(start + length), this.x(start) + 2)];
    pen.context.drawImage(this.picture, 0, 0, pen.width, pen.height);
    pen.box(left, 0, right - left, this.bottom, "#1b243018");
    const corners = [[left, 0.5], [right, 0.5], [right, this.bottom], [left, this.bottom], [left, 0.5]];
    pen.line(corners, COLOUR.ink);
  }
}
