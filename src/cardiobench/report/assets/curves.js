// How training went: a model's error, or its score on unseen people, against epochs or CPU time.
const CURVES = {
  macro_f1: {
    name: "macro F1 on unseen people",
    title: "Macro F1 on unseen people (%)",
    scale: linearScale,
    note: "Each curve is the score on the test people if training had stopped there. No choice was made from it. A dot is the mean of the fits that the inner folds chose; they stop at different epochs, so it can lie off the curve.",
    of: ({ cost_curve: curve }) => curve && { epoch: curve.epochs, seconds: curve.seconds, values: curve.macro_f1 },
  },
  loss: {
    name: "training error",
    title: "Mean squared error, training",
    scale: logScale,
    note: "The median over fits, until half of them have stopped.",
    of: ({ curve }) => curve && { ...curve, values: curve.loss },
  },
  validation_loss: {
    name: "validation error",
    title: "Mean squared error, validation",
    scale: logScale,
    note: "The median over fits, until half of them have stopped.",
    of: ({ curve }) => curve && { ...curve, values: curve.validation_loss },
  },
};
const CURVE_AXES = { epoch: "Epochs", seconds: "CPU time (s)" };

// Dashes tell apart the lines that share a colour.
const stroke = (index) => ({
  stroke: PALETTE[index % PALETTE.length],
  "stroke-dasharray": ["none", "7 3", "2 2", "9 3 2 3"][Math.floor(index / PALETTE.length) % 4],
  "stroke-width": 2,
  fill: "none",
});

function pointsOf(row, kind, axis) {
  const curve = kind.of(row);
  const isDrawable = ([x, y]) => x > 0 && y !== null && (y > 0 || kind.scale === linearScale);
  return curve ? curve[axis].map((x, i) => [x, curve.values[i]]).filter(isDrawable) : [];
}

// A line for each model, with no points where it lacks the chosen curve. Null if no model has any.
function chosenCurves() {
  const rows = chosenModels();
  const kinds = Object.entries(CURVES).filter(([, kind]) => rows.some((row) => pointsOf(row, kind, "epoch").length));
  if (!kinds.length) return null;
  const part = offer("part", kinds.map(([key, kind]) => [key, kind.name]));
  const axis = offer("axis", Object.entries(CURVE_AXES), part === "macro_f1" ? "seconds" : "epoch");
  const inEpochs = rows.filter((row) => row.curve || row.cost_curve).sort((a, b) => a.style - b.style);
  const lines = inEpochs.map((row, index) => ({ row, look: stroke(index), points: pointsOf(row, CURVES[part], axis) }));
  const drawn = lines.filter(({ row, points }) => points.length && !isChosen("hide", row.model));
  return { part, axis, lines, drawn, others: rows.filter((row) => !inEpochs.includes(row)) };
}

function curveChart({ part, axis, drawn }, width) {
  if (!drawn.length) return null;
  const chosenFit = (row) => [axis === "epoch" ? row.epochs : row.seconds, row.macro_f1];
  const dots = drawn.map(({ row, points }) => (part === "macro_f1" && chosenFit(row)[0] > 0 ? chosenFit(row) : points.at(-1)));
  const [area, all] = [plotArea(width), [...dots, ...drawn.flatMap((line) => line.points)]];
  const x = logScale(all.map((point) => point[0]), area.left, area.right);
  const y = CURVES[part].scale(all.map((point) => point[1]), area.bottom, area.top);
  const named = drawn.map(({ row }, i) => ({ name: row.model, x: x(dots[i][0]), y: y(dots[i][1]) }));
  const path = (points) => points.map(([a, b]) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`).join(" ");
  return chart(
    area,
    [x, CURVE_AXES[axis]],
    [y, CURVES[part].title],
    drawn.map(({ row, points, look }) => svg("polyline", { points: path(points), ...look }, svg("title", {}, row.model))),
    pointLabels(named, area),
    named.map((dot, i) => svg("circle", { cx: dot.x, cy: dot.y, r: 4, fill: drawn[i].look.stroke, stroke: PAPER })),
  );
}

// A saved chart has no switches beside it, so it gets their lines as a legend.
function withLegend(figure, lines) {
  const [height, step] = [Number(figure.getAttribute("height")), 18];
  const width = SAVED_WIDTH + 46 + Math.max(...lines.map(({ row }) => textWidth(row.model)));
  const entries = lines.map(({ row, look }, i) => [
    svg("path", { d: `M${SAVED_WIDTH + 4} ${20 + step * i}h26`, ...look }),
    svg("text", { x: SAVED_WIDTH + 36, y: 24 + step * i }, row.model),
  ]);
  return drawing(width, Math.max(height, 24 + step * lines.length), figure.getAttribute("aria-label"), figure, entries);
}

function curveSwitch({ row, look, points }) {
  const change = (event) => setChosen("hide", row.model, !event.target.checked, event.target);
  const checked = points.length && !isChosen("hide", row.model) ? "" : undefined;
  const id = `curve-${encodeURIComponent(row.model)}`;
  const box = html("input", { type: "checkbox", id, checked, disabled: points.length ? undefined : "", change });
  return html("label", {}, box, svg("svg", { width: 26, height: 8 }, svg("path", { d: "M0 4H26", ...look })), row.model);
}

function showCurves() {
  const curves = chosenCurves();
  for (const element of document.querySelectorAll("#curves .with-curves")) element.hidden = !curves;
  byId("without-curves").hidden = Boolean(curves);
  if (!curves) return;
  const { part, axis, lines, drawn, others } = curves;
  const figure = curveChart(curves, byId("chart").clientWidth);
  byId("legend").replaceChildren(...lines.map(curveSwitch));
  byId("chart").replaceChildren(figure ?? html("p", {}, "No curve is switched on."));
  const noCurve = (rows, reason) => (rows.length ? ` No curve for ${listed(rows.map((row) => row.model))}: ${reason}.` : "");
  const pointless = lines.filter((line) => !line.points.length).map((line) => line.row);
  const reason = part === "validation_loss" ? "trained without a validation set" : "stopped before the first epoch";
  byId("curve-note").textContent = CURVES[part].note + noCurve(pointless, reason) + noCurve(others, "no record by epoch");
  const [{ study, protocol }] = chosenFamilies();
  const name = fileStem(study, CURVES[part].name, "against", axis === "epoch" ? "epochs" : "time", protocol);
  const saved = () => [name, asSvgText(withLegend(curveChart(curves, SAVED_WIDTH), drawn))];
  byId("save-curves").replaceChildren(figure ? saveButtons(figureButtons(saved)) : "");
}

if (data.rankings.length) {
  view(["study", "protocol", "part", "axis", "hide", "width"], showCurves);
  byId("all-curves").addEventListener("click", (event) => choose("hide", [], event.target));
  byId("no-curves").addEventListener("click", (event) => choose("hide", chosenCurves().lines.map(({ row }) => row.model), event.target));
}
