// MATLAB's layout: predicted classes as rows, +P at the right, Se below. `counts` is
// [true][predicted], and its last row and column hold false detections and missed beats.
const SHADES = {
  empty: PAPER,
  right: themed("right", "#b5d9f0"),
  wrong: themed("wrong", "#fbd9bd"),
  margin: themed("margin", "#e4e4e4"),
};

function confusionCells(counts, classes) {
  const extra = classes.length;
  const share = (part, whole) => (whole ? `${fixed((100 * part) / whole)}%` : "–");
  const called = (output) => sum(counts.map((row) => row[output]));
  const targets = [...classes, ...(sum(counts[extra]) ? ["false"] : [])];
  const outputs = [...classes, ...(called(extra) ? ["missed"] : [])];
  const total = sum(counts.flat());
  const margin = (text) => ({ kind: "margin", lines: [text] });
  const cell = (target, output) => {
    const count = counts[target][output];
    const kind = target === output && target < extra ? "right" : count ? "wrong" : "empty";
    return { kind, lines: [String(count), share(count, total)] };
  };
  const body = outputs.map((_, output) => [
    ...targets.map((_, target) => cell(target, output)),
    margin(output < extra ? share(counts[output][output], called(output)) : "–"),
  ]);
  const foot = targets.map((_, i) => margin(i < extra ? share(counts[i][i], sum(counts[i])) : "–"));
  const accuracy = margin(share(sum(classes.map((_, i) => counts[i][i])), total - sum(counts[extra])));
  return { columns: [...targets, "+P"], rows: [...outputs, "Se"], cells: [...body, [...foot, accuracy]] };
}

function confusionMatrix(counts, classes, title) {
  const { columns, rows, cells } = confusionCells(counts, classes);
  const widest = (texts) => Math.max(...texts.map(textWidth));
  const [width, height] = [widest([...columns, ...cells.flat().flatMap((cell) => cell.lines)]) + 6, 34];
  const [left, top] = [widest(rows) + 24, 36];
  const [right, bottom] = [left + width * columns.length, top + height * rows.length];
  const box = ({ kind, lines }, x, y) => [
    svg("rect", { class: kind, x, y, width, height, fill: SHADES[kind], stroke: FAINT, "stroke-width": 0.5 }),
    lines.map((line, i) => label(line, { x: x + width / 2, y: y + 28 + 14 * i - 7 * lines.length })),
  ];
  return drawing(
    right + 1,
    bottom + (data.simulated ? 20 : 1),
    title,
    label("True class", { x: (left + right) / 2, y: 13, "font-weight": 700 }),
    label("Predicted class", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "font-weight": 700 }),
    columns.map((name, i) => label(name, { x: left + width * (i + 0.5), y: top - 6 })),
    rows.map((name, i) => label(name, { x: left - 5, y: top + height * i + 21, "text-anchor": "end" })),
    cells.map((row, i) => row.map((cell, j) => box(cell, left + width * j, top + height * i))),
    data.simulated ? label("Simulated data", { x: (left + right) / 2, y: bottom + 15 }) : null,
  );
}
