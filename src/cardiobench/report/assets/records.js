// One record's first minute, with the waves that a paper's method found.
const PIXELS_PER_SECOND = 170;
const SAVED_STRIP_S = 6;

function recordFacts(record) {
  const beats = Object.entries(record.classes).map(([name, count]) => `${count} ${name}`);
  const found = Object.entries(record.counts).map(([study, counts]) => {
    const errors = beats.length ? `: ${counts.missed} missed, ${counts.false} false` : "";
    return `The ${study} detector found ${counts.detected} beats${errors}.`;
  });
  return [
    record.simulated ? "Simulated." : "",
    `Patient ${record.patient}, lead ${record.lead}, ${fixed(record.duration_s / 60)} min.`,
    `In ${record.roles.join(", ")}.`,
    beats.length ? `Annotated: ${beats.join(", ")}.` : "Not annotated.",
    ...found,
  ].join(" ");
}

// The strip between two times, in seconds.
function stripDrawing(record, method, from, to) {
  const levels = Int8Array.from(atob(record.strip), (character) => character.charCodeAt(0));
  const end = Math.min(to, levels.length / record.fs);
  const isShown = (seconds) => seconds >= from && seconds <= end;
  const x = (seconds) => ((seconds - from) * PIXELS_PER_SECOND).toFixed(1);
  const [width, height, square] = [x(end), 272, 0.2 * PIXELS_PER_SECOND];
  const top = levels.reduce((a, b) => Math.max(a, b), 1);
  const span = top - levels.reduce((a, b) => Math.min(a, b), 0);
  const y = (seconds) => 46 + (180 * (top - (levels[Math.round(seconds * record.fs)] ?? 0))) / span;
  const marks = [..."pqrst"].map((wave, index) =>
    (record.waves[method]?.[wave] ?? [])
      .filter((ms) => ms !== null && isShown(ms / 1000))
      .map((ms) => [
        svg("circle", { cx: x(ms / 1000), cy: y(ms / 1000), r: 3.5, fill: PALETTE[index] }),
        label(wave.toUpperCase(), { x: x(ms / 1000), y: y(ms / 1000) + ("qs".includes(wave) ? 17 : -8) }),
      ]),
  );
  const grid = [...range(width / square).map((i) => `M${i * square} 0V${height}`), ...range(height / square).map((i) => `M0 ${i * square}H${width}`)];
  const times = range(levels.length).map((i) => i / record.fs).filter(isShown);
  return drawing(
    width,
    height,
    `The ECG of ${record.name}`,
    svg("path", { d: grid.join(""), stroke: themed("ecg-grid", "#f3dcdc") }),
    svg("polyline", { points: times.map((time) => `${x(time)},${y(time).toFixed(1)}`).join(" "), fill: "none", stroke: INK, "stroke-width": 1.2 }),
    marks,
    record.labels.filter(([time]) => isShown(time)).map(([time, name]) => label(name, { x: x(time), y: 14, "font-weight": 700 })),
    range(end).filter((second) => second > from).map((second) => label(`${second} s`, { x: x(second), y: height - 5 })),
    record.simulated ? svg("text", { x: 4, y: height - 5 }, "Simulated data") : null,
  );
}

function chosenRecord() {
  const name = offer("record", data.records.map((record) => [record.label, record.label]));
  const record = data.records.find((each) => each.label === name);
  return [record, offer("method", Object.keys(record.waves).map((study) => [study, study]))];
}

function showRecord() {
  const [record, method] = chosenRecord();
  byId("method").parentElement.hidden = !method;
  byId("record-facts").textContent = recordFacts(record);
  byId("strip").replaceChildren(stripDrawing(record, method, 0, Infinity));
}

// A whole minute would be too long for a page, so the seconds at the left of the view are saved.
function savedStrip() {
  const [record, method] = chosenRecord();
  const from = Math.round(byId("strip").scrollLeft / PIXELS_PER_SECOND);
  const name = fileStem("strip", record.label, method ? `${method} waves` : "", `${from}-${from + SAVED_STRIP_S}s`);
  return [name, asSvgText(stripDrawing(record, method, from, from + SAVED_STRIP_S))];
}

if (data.records.length) {
  for (const record of data.records) {
    const hasTwin = data.records.some((other) => other !== record && other.name === record.name);
    record.label = hasTwin ? `${record.name}, ${record.lead}` : record.name;
  }
  view(["record", "method"], showRecord);
  for (const [id, step] of [["previous-record", -1], ["next-record", 1]]) {
    byId(id).addEventListener("click", (event) => {
      const next = data.records.at((byId("record").selectedIndex + step) % data.records.length);
      choose("record", [next.label], event.target);
    });
  }
  byId("save-strip").append(saveButtons(figureButtons(savedStrip)));
}
