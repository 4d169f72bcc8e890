// Every model of one study and protocol: its score against the CPU time of one fit.
const plottedScore = () => SCORES[offer("score", knownMeasures().filter(([key]) => key in SCORES))];

function tradeoffChart(width) {
  const score = plottedScore();
  const rows = chosenModels().filter((row) => Number.isFinite(row[score.key]));
  const families = [...new Set(rows.map((row) => row.family))];
  const area = plotArea(width);
  const seconds = (row) => Math.max(row.seconds, 1e-4);
  const x = logScale(rows.map(seconds), area.left + 10, area.right);
  const y = linearScale(rows.map((row) => row[score.key]), area.bottom, area.top);
  const points = rows.map((row) => ({ name: row.model, x: x(seconds(row)), y: y(row[score.key]), family: row.family }));
  const dots = points.map((point) =>
    svg("circle", { cx: point.x, cy: point.y, r: 4, fill: PALETTE[families.indexOf(point.family)] }, svg("title", {}, `${point.name} (${point.family})`)),
  );
  return chart(area, [x, "CPU time per fit (s)"], [y, score.title], pointLabels(points, area), dots);
}

if (data.rankings.length) {
  view(["study", "protocol", "score", "width"], () => byId("tradeoff").replaceChildren(tradeoffChart(byId("tradeoff").clientWidth)));
  const figure = () => {
    const [{ study, protocol }] = chosenFamilies();
    return [fileStem(study, plottedScore().key, "against time", protocol), asSvgText(tradeoffChart(SAVED_WIDTH))];
  };
  byId("save-tradeoff").append(saveButtons(figureButtons(figure)));
}
