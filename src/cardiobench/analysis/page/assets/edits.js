// A reviewer's edits, and the beats that they leave. review/replay.py does the same in Python.

const SAME_BEAT_S = 0.1;
const REJECTED = "rejected by reviewer";

// The index of the sorted time that is nearest to `time` and within `reach`, or -1.
function nearestIndex(times, time, reach) {
  const after = lowerBound(times, time);
  const best = after > 0 && !(times[after] - time < time - times[after - 1]) ? after - 1 : after;
  return Math.abs(times[best] - time) <= reach ? best : -1;
}

function replay(modelTimes, log) {
  const [times, given, stretches] = [Array.from(modelTimes), new Map(), []];
  for (const edit of log) {
    if (edit.action === "unreadable") stretches.push([edit.start_s, edit.end_s]);
    for (const time of edit.times_s ?? []) {
      const index = nearestIndex(times, time, SAME_BEAT_S);
      if (index < 0 && edit.action === "add") {
        times.splice(lowerBound(times, time), 0, time);
        given.set(time, edit.label);
      } else if (index >= 0 && edit.action === "delete") {
        given.delete(times.splice(index, 1)[0]);
      } else if (index >= 0) {
        given.set(times[index], edit.label);
      }
    }
  }
  return { times, given, rejected: joinedSpans(REJECTED, stretches) };
}

// Pairs of a start and an end as a group of spans, in order and with no overlap.
function joinedSpans(label, pairs) {
  const [starts, ends] = [[], []];
  for (const [start, end] of pairs.sort((a, b) => a[0] - b[0])) {
    if (start <= ends.at(-1)) {
      ends.push(Math.max(end, ends.pop()));
    } else {
      starts.push(start);
      ends.push(end);
    }
  }
  return { label, starts, ends };
}

// `times`, `labels` and `sources` are the beats as the strip shows them.
class Edits extends EventTarget {
  undone = [];

  // `model` holds the beats before any edit. `file` is a corrections file with those made so far.
  constructor(model, labelNames, file) {
    super();
    Object.assign(this, { model, labelNames, file, log: [...(file?.edits ?? [])] });
    this.applied = this.saved = JSON.stringify(this.log);
    this.update();
  }

  get isSaved() {
    return [this.saved, this.applied].includes(JSON.stringify(this.log));
  }

  // Whether the page's figures were worked out from the beats that the strip shows.
  get isApplied() {
    return this.applied === JSON.stringify(this.log);
  }

  add(edit) {
    this.log.push(edit);
    this.undone = [];
    this.update();
  }

  undo() {
    return this.move(this.log, this.undone);
  }

  redo() {
    return this.move(this.undone, this.log);
  }

  move(from, to) {
    if (!from.length) return null;
    to.push(from.pop());
    this.update();
    return to.at(-1);
  }

  isRejected(time) {
    return !spansIn([this.rejected], time + 1e-6, time + 1e-6).next().done;
  }

  update() {
    const { model, labelNames } = this;
    const { times, given, rejected } = replay(model.times, this.log);
    Object.assign(this, { rejected, labels: [], sources: [] });
    this.deleted = model.times.filter((time) => nearestIndex(times, time, 0) < 0 && !this.isRejected(time));
    this.times = rejected.starts.length ? times.filter((time) => !this.isRejected(time)) : times;
    let at = 0;
    for (const time of this.times) {
      while (model.times[at] < time) at++;
      const before = model.times[at] === time ? labelNames[model.labels[at]] : null;
      const label = given.get(time);
      this.labels.push(label ?? before);
      this.sources.push(!before ? "added" : !label ? "model" : label === before ? "confirmed" : "relabelled");
    }
    this.dispatchEvent(new Event("changed"));
  }

  // Where anything was changed, for the timeline.
  get places() {
    const beats = [...this.times.filter((_, i) => this.sources[i] !== "model"), ...this.deleted];
    const stretches = this.rejected.starts.map((start, i) => [start, this.rejected.ends[i]]);
    return joinedSpans("edits", [...beats.map((time) => [time, time]), ...stretches]);
  }

  // An edit to a line, so that the file is easy to read and to compare.
  save() {
    const header = { ...this.file, edits: undefined };
    const lines = this.log.map((edit) => `\n    ${JSON.stringify(edit)}`);
    this.saved = JSON.stringify(this.log);
    return `${JSON.stringify(header, null, 2).slice(0, -2)},\n  "edits": [${lines.join(",")}\n  ]\n}\n`;
  }

  // Takes a saved file's edits in place of these. Throws an Error that says why it cannot.
  open(text) {
    let file = null;
    try {
      file = JSON.parse(text);
    } catch {
      // The next check reports it.
    }
    if (file?.format !== this.file.format) throw new Error("That is not a corrections file.");
    if (file.version !== this.file.version) throw new Error("That file is from a newer cardiobench.");
    if (!isSameRecording(file.recording, this.file.recording)) {
      throw new Error(`That file was made for another recording (${file.recording?.name}).`);
    }
    if (!Array.isArray(file.edits) || !file.edits.every((edit) => this.isValid(edit))) {
      throw new Error("That file's edits are damaged. `cardiobench analyse --corrections` says where.");
    }
    Object.assign(this, { log: file.edits, undone: [], saved: JSON.stringify(file.edits) });
    this.update();
  }

  isValid(edit) {
    const isTime = (time) => typeof time === "number" && time >= 0 && time <= this.file.recording.duration_s;
    if (edit?.action === "unreadable") {
      return [edit.start_s, edit.end_s].every(isTime) && edit.start_s < edit.end_s && !edit.times_s;
    }
    const isLabelled = ["add", "relabel"].includes(edit?.action) && this.labelNames.includes(edit.label);
    return (isLabelled || edit?.action === "delete") && Array.isArray(edit.times_s) && edit.times_s.every(isTime);
  }
}

// As in review/fingerprint.py.
function isSameRecording(theirs, ours) {
  if (!/^[0-9a-f]+$/.test(theirs?.fingerprint) || !(Math.abs(theirs.duration_s - ours.duration_s) <= 0.05)) return false;
  const [one, other] = [theirs, ours].map(({ fingerprint }) => BigInt(`0x${fingerprint}`));
  const bitCount = (number) => number.toString(2).replaceAll("0", "").length;
  return bitCount(one ^ other) <= 0.03 * bitCount(one | other);
}
