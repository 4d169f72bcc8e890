// The strip: a window on the recording, with the ECG's leads and then the PCG one under another.

const SHORTEST_VIEW_S = 0.8;
const LONGEST_VIEW_S = 60;
const ROW = { rhythm: 20, labels: 24, pcg: 130, axis: 22 };
const SOUND_COLOUR = { S1: "accent", S2: "PVC" };
// The analysis draws a straight line across these, which is no signal.
const BRIDGED = ["gap", "lead-off"];
// A selection this near to a beat means that beat.
const ON_BEAT_S = 0.12;

class Strip extends EventTarget {
  start = 0;
  gainSteps = 0;
  flipped = false;
  showWaves = true;
  selected = null;
  calipers = null;
  playhead = null;
  reviewing = false;
  // The times of the beats of one shape, and where a stretch that is being marked began.
  grouped = new Set();
  rejectFrom = null;

  constructor(canvas, recording) {
    super();
    Object.assign(this, { canvas, recording });
    this.length = clamp(canvas.clientWidth / 140, 3, Math.max(3, recording.duration));
  }

  get x() {
    return scale(this.start, this.start + this.length, 0, this.canvas.clientWidth);
  }

  get selectedBeat() {
    return this.selected === null ? null : this.recording.beatNear(this.selected, ON_BEAT_S);
  }

  select(time) {
    this.selected = time;
    const beat = this.selectedBeat;
    byId("readout").textContent = beat ? beatText(beat, this.recording.leads) : `No beat at ${clockText(time, 2)}`;
    this.draw();
    this.dispatchEvent(new Event("selected"));
  }

  async show(start = this.start, length = this.length) {
    const { duration, leads, pcg } = this.recording;
    this.length = clamp(length, SHORTEST_VIEW_S, clamp(duration, 3, LONGEST_VIEW_S));
    this.start = clamp(start, 0, duration - this.length);
    for (const signal of [...leads, pcg]) await signal?.load(this.start - 1, this.start + this.length + 1);
    this.draw();
    Object.assign(this.canvas.dataset, { start: this.start, end: this.start + this.length });
    this.dispatchEvent(new Event("moved"));
  }

  // `anchor` is the share of the width that stays in place.
  zoom(factor, anchor = 0.5) {
    const length = clamp(this.length / factor, SHORTEST_VIEW_S, LONGEST_VIEW_S);
    return this.show(this.start + anchor * (this.length - length), length);
  }

  draw() {
    const { ecg, leads, pcg, episodes } = this.recording;
    const ecgTop = ecg ? ROW.labels + (episodes.length ? ROW.rhythm : 0) : 0;
    const leadHeight = Math.max(96, Math.round((this.canvas.clientWidth < 600 ? 200 : 250) / leads.length ** 0.6));
    const ecgHeight = ecg ? leads.length * leadHeight : 0;
    const pcgHeight = pcg ? ROW.pcg * (ecg ? 1 : 1.6) : 0;
    const bottom = ecgTop + ecgHeight + pcgHeight;
    const pen = new Pen(this.canvas, bottom + ROW.axis);
    if (ecg) this.drawLeads(pen, ecgTop, leadHeight);
    if (pcg) this.drawPcg(pen, ecgTop + ecgHeight, pcgHeight);
    drawTimeAxis(pen, this.x, bottom);
    if (this.playhead !== null) pen.box(this.x(this.playhead) - 1, ecgTop, 2, bottom - ecgTop, COLOUR.ink);
    if (this.calipers) this.drawCalipers(pen, ecgTop, bottom);
  }

  drawLeads(pen, top, height) {
    const { x, recording } = this;
    const { leads, edits } = recording;
    const papers = papersFor(leads, x, top, height, this);
    const beats = recording.beatsIn(x.low - 1, x.high + 1);
    for (const paper of papers) drawGrid(pen, paper);
    this.drawSelection(pen, beats, top, leads.length * height);
    papers.forEach((paper, i) => {
      // A beat's waves are marked in the lead that they were measured in.
      const marked = this.showWaves ? beats.filter((beat) => beat.lead === i) : [];
      drawEcg(pen, paper, this.curve(pen, leads[i], paper.top, height, [edits.rejected]), marked);
      if (leads.length > 1) this.drawLeadName(pen, leads[i].name, paper, papers[0]);
    });
    this.drawLabels(pen, beats, top - ROW.labels / 2);
    this.drawRhythms(pen);
    const [{ millivolts, seconds }] = papers;
    const tall = millivolts ? ` × ${millivolts} mV` : "; heights are not calibrated";
    byId("scale").textContent = `a large square is ${seconds} s${tall}${this.flipped ? ", inverted" : ""}`;
  }

  drawLeadName(pen, name, { top, millivolts }, main) {
    const ownScale = millivolts ? `, ${millivolts} mV a square` : ", not calibrated";
    const words = name + (millivolts === main.millivolts ? "" : ownScale);
    pen.box(0, top, pen.width, 1, COLOUR.muted);
    pen.box(0, top + 1, 10 + 8 * words.length, 18, "#ffffffd9");
    pen.text(words, 4, top + 11, { colour: COLOUR.ink, align: "left", bold: true, size: 13 });
  }

  drawSelection(pen, beats, top, height) {
    const { x, selected, rejectFrom } = this;
    const band = (time, colour) => pen.box(x(time - ON_BEAT_S), top - ROW.labels, 2 * ON_BEAT_S * x.slope, height + ROW.labels, colour);
    for (const { time } of beats) if (this.grouped.has(time)) band(time, "#e69f0030");
    if (selected === null) return;
    if (this.selectedBeat) band(this.selectedBeat.time, "#56b4e940");
    else pen.box(x(selected) - 1, top - ROW.labels, 2, height + ROW.labels, COLOUR.accent);
    if (rejectFrom === null) return;
    const [from, to] = [rejectFrom, selected].map((time) => clamp(x(time), -2, pen.width + 2));
    pen.box(from, top, to - from, height, "#8a94a030");
    pen.box(from - 1, top, 2, height, COLOUR.muted);
  }

  // The samples in view. Shades and names whatever is unreadable, `rejected` or left out.
  curve(pen, signal, top, height, rejected = []) {
    const { x, recording } = this;
    const curve = signal.between(x.low, x.high);
    const absent = signal.indices(x.low, x.high).filter((index) => !signal.pages[index]).map((index) => ({
      label: "left out of this file",
      start: index * signal.pageLength,
      end: Math.min((index + 1) * signal.pageLength, recording.duration),
    }));
    for (const span of spansIn(signal.poor ?? [], x.low, x.high)) {
      const [left, right] = [span.start, span.end].map((time) => clamp(x(time), 0, pen.width));
      pen.box(left, top, right - left, height, "#8a94a01c");
      if (right - left > 160) pen.text("too noisy to diagnose", (left + right) / 2, top + 12);
    }
    for (const span of [...spansIn([...signal.unreadable, ...rejected], x.low, x.high), ...absent]) {
      const [left, right] = [span.start, span.end].map((time) => clamp(x(time), 0, pen.width));
      pen.box(left, top, right - left, height, "#8a94a040");
      if (right - left > 7 * span.label.length) {
        pen.text(span.label, (left + right) / 2, top + 12, { colour: COLOUR.ink, bold: true });
      }
      if (BRIDGED.includes(span.label)) {
        const index = (time) => Math.max(0, Math.round((time - curve.start) * curve.fs));
        curve.samples.fill(NaN, index(span.start), index(span.end));
      }
    }
    return curve;
  }

  drawLabels(pen, beats, y) {
    const { x } = this;
    const intervals = beats.map((beat) => beat.rr).filter(Boolean).sort((a, b) => a - b);
    const room = x.slope * (intervals[intervals.length >> 2] ?? 1);
    const { deleted } = this.recording.edits;
    for (const time of deleted.subarray(lowerBound(deleted, x.low), lowerBound(deleted, x.high))) {
      const [words, half] = room < 38 ? ["–", 5] : ["deleted", 24];
      pen.box(x(time) - half, y + 14, 2 * half, 16, COLOUR.edit);
      pen.text(words, x(time), y + 22, { colour: COLOUR.ink, size: 11 });
    }
    for (const { label, time, rr, source } of beats) {
      // A reviewer's label has a star and a tint.
      const words = source === "model" ? label : `${label}*`;
      const half = room < 38 ? 6 : 4 + 4.5 * words.length;
      if (source !== "model") pen.box(x(time) - half, y - 9, 2 * half, 17, COLOUR.edit);
      if (room < 38) pen.marker(label, x(time), y, label === "N" ? 2 : 4);
      else pen.text(words, x(time), y, { colour: COLOUR[label], bold: true, size: 13 });
      if (rr * x.slope > 68) pen.text(Math.round(1000 * rr), x(time - rr / 2), y, { size: 11 });
    }
  }

  // The gravest is drawn last, and so lies on top.
  drawRhythms(pen) {
    const { x } = this;
    for (const span of [...spansIn(this.recording.episodes, x.low, x.high)].reverse()) {
      const [left, right] = [span.start, span.end].map((time) => clamp(x(time), 0, pen.width));
      pen.box(left, 0, right - left, ROW.rhythm - 2, rhythmColour(span.label));
      pen.within(left, 0, right - left, ROW.rhythm, () =>
        pen.text(span.label, left + 5, ROW.rhythm / 2, { colour: COLOUR.card, align: "left", bold: true }));
    }
  }

  drawPcg(pen, top, height) {
    const { x, recording } = this;
    const peak = 1.5 * recording.pcg.peak;
    pen.box(0, top, pen.width, height, COLOUR.wash);
    for (const { label, start, end } of recording.soundsIn(x.low, x.high)) {
      const colour = COLOUR[SOUND_COLOUR[label]];
      pen.box(x(start), top, x(end) - x(start), height, `${colour}26`);
      // S1 is named above and S2 below, so that they differ without colour.
      const y = label === "S1" ? top + 11 : top + height - 10;
      if (x.slope > 35) pen.text(label, x((start + end) / 2), y, { colour, bold: true });
    }
    const curve = this.curve(pen, recording.pcg, top, height);
    const y = scale(-peak, peak, top + height, top);
    pen.within(0, top, pen.width, height, () => pen.line(pointsOf(curve, x, y), COLOUR.ink, 0.8));
  }

  drawCalipers(pen, top, bottom) {
    const [left, right] = this.calipers.map(this.x).sort((a, b) => a - b);
    for (const at of [left, right]) pen.box(at - 0.75, top, 1.5, bottom - top, COLOUR.accent);
    pen.box(left, top + 14, right - left, 1.5, COLOUR.accent);
  }
}
