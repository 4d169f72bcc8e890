// Scores with their intervals, as in a forest plot. A row is { name, score, low, high, dots, hollow }.
const CELL_WIDTH = 170;

function scoreScale(rows, baseline, from, to) {
  const values = rows.flatMap((row) => [row.score, row.low, row.high, ...(row.dots ?? [])]);
  return linearScale([...values, baseline].filter(Number.isFinite), from, to);
}

function scoreMarks({ score, low, high, dots = [], hollow }, x, y) {
  if (!Number.isFinite(score)) return [];
  const spread = Number.isFinite(low)
    ? svg("path", { d: `M${x(low)} ${y - 4}v8m0 -4H${x(high)}m0 -4v8`, stroke: PALETTE[0], "stroke-width": 1.5, fill: "none" })
    : dots.map((dot) => svg("circle", { cx: x(dot), cy: y, r: 4, fill: PALETTE[0], opacity: 0.4 }));
  const mean = { x: x(score) - 3.5, y: y - 3.5, width: 7, height: 7, stroke: INK, fill: hollow ? PAPER : INK };
  return [spread, svg("rect", mean)];
}

const dashedLine = (at, top, bottom) => svg("path", { d: `M${at} ${top}V${bottom}`, stroke: PALETTE[1], "stroke-dasharray": "3 2" });

// One row's marks for a table cell, on the scale of all `rows`. `baseline` gets a dashed line.
function scoreCell(row, rows, baseline) {
  const x = scoreScale(rows, baseline, 0, CELL_WIDTH);
  const line = Number.isFinite(baseline) ? dashedLine(x(baseline), 0, 20) : null;
  return svg("svg", { width: CELL_WIDTH, height: 20, "aria-hidden": true }, line, scoreMarks(row, x, 10));
}

function forestPlot(rows, title, axisTitle, baseline) {
  const left = 16 + Math.max(...rows.map((row) => textWidth(row.name)));
  const [width, top, step] = [Math.max(left + 440, textWidth(title) + 16), 28, 20];
  const bottom = top + step * rows.length;
  const x = scoreScale(rows, baseline, left, width - 16);
  return drawing(
    width,
    bottom + 42,
    title,
    label(title, { x: width / 2, y: 16 }),
    x.ticks.map((t) => [svg("path", { d: `M${x(t)} ${top}V${bottom}`, stroke: GRID }), label(rounded(t), { x: x(t), y: bottom + 16 })]),
    Number.isFinite(baseline) ? dashedLine(x(baseline), top, bottom) : null,
    rows.map((row, index) => {
      const y = top + step * (index + 0.5);
      return [label(row.name, { x: left - 8, y: y + 4, "text-anchor": "end" }), scoreMarks(row, x, y)];
    }),
    label(axisTitle + SIMULATED, { x: (left + width - 16) / 2, y: bottom + 36 }),
  );
}
