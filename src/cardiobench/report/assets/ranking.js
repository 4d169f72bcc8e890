// The ranking of one family of models, on one study, under one protocol.
const ALL_MODELS = "All models";
const MEASURES = [["macro_f1", "macro F1"], ["accuracy", "accuracy"], ["time", "training time"]];
// `suffix` ends the names of a score's rank and test. Ranked by time, the test is of macro F1.
const SCORES = {
  macro_f1: { key: "macro_f1", name: "macro F1", title: "Macro F1 (%)", suffix: "_macro_f1" },
  accuracy: { key: "accuracy", name: "accuracy", title: "Accuracy (%)", suffix: "" },
};

const withSpread = (key) => (row) => {
  const sd = row[`${key}_sd`] === null ? "" : `± ${fixed(row[`${key}_sd`])}`;
  return estimate(fixed(row[key]), interval(row[`${key}_low`], row[`${key}_high`]) || sd);
};

// `sign` is the direction of a first press, which puts the best on top.
const COLUMNS = {
  standing: { title: "#", sign: 1, cell: (row) => String(row.standing) },
  model: { title: "Model", sign: 1, cell: opener },
  macro_f1: { title: SCORES.macro_f1.title, sign: -1, cell: withSpread("macro_f1") },
  gap: { title: "Gap to the best", sign: 1, cell: gapToBest, needs: "low" },
  p: { title: "Against the best", sign: -1, cell: testAgainstBest, needs: "tested" },
  score: { title: "Spread", sign: -1, cell: (row, { rows, baseline }) => scoreCell(row, rows, baseline) },
  accuracy: { title: SCORES.accuracy.title, sign: -1, cell: withSpread("accuracy"), needs: "accuracy" },
  epochs: { title: "Epochs", sign: 1, cell: (row) => fixed(row.epochs, 0), needs: "epochs" },
  seconds: { title: "CPU time per fit (s)", sign: 1, cell: (row) => timeText(row.seconds) },
  time: { title: "Time to the goal (s)", sign: 1, cell: toGoal, needs: "reached" },
};

// The rankings of the chosen study and protocol, one for each family of models.
function chosenFamilies() {
  const study = offer("study", data.rankings.map((r) => [r.study, r.study]));
  const ofStudy = data.rankings.filter((r) => r.study === study);
  const protocol = offer("protocol", ofStudy.map((r) => [r.protocol, r.title]), ofStudy.find((r) => r.default)?.protocol);
  return ofStudy.filter((r) => r.protocol === protocol);
}

// Each of their models once.
const chosenModels = () => chosenFamilies().filter((r) => r.family !== ALL_MODELS).flatMap((r) => r.rows.map((row) => ({ ...row, family: r.family })));
// A study with several labels to a row has no accuracy.
const knownMeasures = () => MEASURES.filter(([key]) => key !== "accuracy" || chosenFamilies()[0].rows[0].accuracy !== null);
const chosenScore = () => SCORES[offer("measure", knownMeasures())] ?? SCORES.macro_f1;

// The rows come best first, with the fields of the chosen measure under fixed names.
function chosenRanking() {
  const families = chosenFamilies();
  const hasOwnModels = families.some((r) => r.family === "Your models");
  const family = offer("family", families.map((r) => [r.family, r.family]), hasOwnModels ? ALL_MODELS : undefined);
  const ranking = families.find((r) => r.family === family);
  const [measure, { key, suffix }] = [offer("measure", knownMeasures()), chosenScore()];
  const rows = ranking.rows.map((row) => {
    const low = row[`${key}_low`] ?? null;
    return {
      ...row,
      name: row.model,
      standing: row[measure === "time" ? "rank_time" : `rank${suffix}`],
      best: row[`rank${suffix}`] === 1,
      p: row[`p_vs_best${suffix}`],
      tested: low === null || null,
      worse: low === null ? row[`worse_than_best${suffix}`] : row.clearly_worse,
      score: row[key],
      low,
      high: row[`${key}_high`],
      dots: row.by_seed[key],
    };
  });
  const baseline = key === "accuracy" ? rows[0].majority_accuracy : null;
  return { ...ranking, measure, baseline, rows: rows.sort((a, b) => a.standing - b.standing) };
}

// "-key" in the address sorts against the column's first direction.
function chosenSorting(keys) {
  const [, reversed, key] = (choices.get("sort") ?? "").match(/(-?)(.*)/);
  return keys.includes(key) ? { key, sign: COLUMNS[key].sign * (reversed ? -1 : 1) } : { key: "standing", sign: 1 };
}

// The ranked measure comes straight after the name, so that a phone shows the two together.
function shownColumns({ rows, measure }) {
  const keys = Object.keys(COLUMNS).filter((key) => !COLUMNS[key].needs || rows.some((row) => row[COLUMNS[key].needs] !== null));
  return [...new Set(["standing", "model", keys.includes(measure) ? measure : "seconds", ...keys])];
}

function showRanking() {
  const ranking = chosenRanking();
  const keys = shownColumns(ranking);
  const sorting = chosenSorting(keys);
  const compare = (a, b) => (a === null) - (b === null) || sorting.sign * ((a > b) - (a < b));
  const line = (row) => [
    html(
      "tr",
      { class: row.worse ? undefined : "contender", "data-model": row.model },
      keys.map((key) => html(key === "model" ? "th" : "td", { scope: key === "model" ? "row" : undefined }, COLUMNS[key].cell(row, ranking))),
    ),
    isChosen("open", row.model) ? detail(row, ranking, keys.length) : null,
  ];
  const hasIntervals = keys.includes("gap");
  const titles = { score: hasIntervals ? "Score and its 95 % CI" : "Score of each seed" };
  byId("ranking").replaceChildren(
    html("thead", {}, html("tr", {}, keys.map((key) => heading(key, titles[key] ?? COLUMNS[key].title, sorting)))),
    html("tbody", {}, ranking.rows.toSorted((a, b) => compare(a[sorting.key], b[sorting.key])).map(line)),
  );
  byId("verdict").textContent = verdict(ranking);
  byId("note").textContent = ranking.note;
  byId("about-intervals").hidden = !hasIntervals;
  byId("about-test").hidden = hasIntervals;
  byId("about-goal").hidden = !keys.includes("time");
  byId("about-baseline").hidden = ranking.baseline === null;
  const table = ranking.tables[ranking.measure];
  const axisTitle = `${chosenScore().title}, with ${hasIntervals ? "its 95 % confidence interval" : "each seed"}`;
  const figure = () => [table, asSvgText(forestPlot(ranking.rows, `${ranking.study}: ${ranking.title}`, axisTitle, ranking.baseline))];
  byId("save-ranking").replaceChildren(saveButtons(tableButtons(table), figureButtons(figure)));
}

function heading(key, title, sorting) {
  const order = sorting.key === key ? (sorting.sign > 0 ? "ascending" : "descending") : undefined;
  const reverses = order && sorting.sign === COLUMNS[key].sign;
  const click = (event) => choose("sort", [reverses ? `-${key}` : key], event.currentTarget);
  return html("th", { scope: "col", "aria-sort": order }, html("button", { id: `sort-${key}`, click }, title));
}

function opener(row) {
  const isOpen = isChosen("open", row.model);
  const click = (event) => setChosen("open", row.model, !isOpen, event.currentTarget);
  return html("button", { id: `open-${encodeURIComponent(row.model)}`, click, "aria-expanded": isOpen, title: row.method }, row.model);
}

function gapToBest(row) {
  if (row.best) return "best";
  return estimate(fixed(row.gap), interval(row.gap_low, row.gap_high), row.worse && "worse");
}

function testAgainstBest(row) {
  if (row.best) return `best ${chosenScore().name}`;
  if (row.p === null) return "too few splits";
  if (!row.worse) return "not significant";
  return `worse, ${row.p < 0.001 ? "p < 0.001" : `p = ${fixed(row.p, 3)}`}`;
}

function toGoal(row) {
  if (row.reached === null) return "–";
  const misses = `${fixed(100 - row.reached, 0)} % miss`;
  return row.time === null ? misses : estimate(timeText(row.time), row.reached < 100 && misses);
}

function verdict({ rows, measure, baseline, papers_model }) {
  const [first, best] = [rows[0], rows.find((row) => row.best)];
  const score = `${chosenScore().name}${rows.length > 1 ? "," : " of"} ${fixed(best.score)} %`;
  const sentences = [rows.length > 1 ? `${best.model} has the best ${score}.` : `${best.model} is the only model here, with ${measure === "accuracy" ? "an" : "a"} ${score}.`];
  if (measure === "time" && first.time !== null && rows.length > 1) {
    sentences.unshift(`${first.model} is the quickest ${first.reached === null ? "to fit" : "to the goal"}, in ${timeText(first.time)} s.`);
  }
  const tested = rows.filter((row) => !row.best && (row.low !== null || row.p !== null));
  const worse = tested.filter((row) => row.worse).length;
  if (tested.length === 1) sentences.push(`The other is ${worse ? "" : "not "}significantly worse.`);
  if (tested.length > 1) sentences.push(`Of the other ${tested.length}, ${worse || "none"} ${worse > 1 ? "are" : "is"} significantly worse.`);
  const close = rows.filter((row) => !row.worse && row.score >= best.score - 1);
  const [quickest] = close.toSorted((a, b) => a.seconds - b.seconds);
  if (quickest?.seconds < best.seconds / 2) {
    sentences.push(`${quickest.model} comes within a point, in ${timeText(quickest.seconds)} s a fit against ${timeText(best.seconds)} s.`);
  }
  const papers = rows.find((row) => row.model === papers_model && row !== first);
  if (papers) sentences.push(`The paper's ${papers_model} ranks ${papers.standing}.`);
  if (baseline !== null) sentences.push(`The majority-class baseline has an accuracy of ${fixed(baseline)} %.`);
  return sentences.join(" ");
}

function savableMatrix(row, ranking) {
  const matrix = confusionMatrix(row.counts, ranking.classes, `Confusion matrix of ${row.model}`);
  const figure = () => [fileStem(ranking.study, "confusion", ranking.protocol, row.model), asSvgText(matrix)];
  const style = `--drawn-width: ${matrix.getAttribute("width")}px`;
  return html("div", { class: "confusion", style }, html("div", { class: "scroll" }, matrix), saveButtons(figureButtons(figure)));
}

function detail(row, ranking, columnCount) {
  const list = (title, items) => (items.length ? [html("p", {}, title), html("ul", {}, items.map((item) => html("li", {}, item)))] : []);
  const state = Object.entries(row.state).map(([name, value]) => `${name}: ${Number.isFinite(value) ? rounded(value) : value}`);
  const isTuned = ranking.protocol === "tuned" || !row.stops.length;
  const summed = `The matrix sums the test sets of ${row.seeds} seed${row.seeds > 1 ? "s" : ""}.`;
  const facts = html(
    "div",
    {},
    html("p", {}, html("strong", {}, row.method)),
    list("Why it stopped:", row.stops.map(([reason, count]) => `${reason}: ${count} of ${row.fits} fits`)),
    list(isTuned ? "Chosen on the training set (median):" : "Its state at the kept weights (median):", state),
    row.tuning_seconds ? html("p", {}, `Choosing took another ${timeText(row.tuning_seconds)} s of CPU time per fit.`) : null,
    html("p", { class: "quiet" }, row.counts ? summed : "A row can have several labels here, so there is no confusion matrix."),
  );
  return html("tr", { class: "detail" }, html("td", { colspan: columnCount }, html("div", {}, row.counts && savableMatrix(row, ranking), facts)));
}

function showMeanRanks() {
  const family = offer("across-family", Object.keys(data.across).map((name) => [name, name]));
  const { columns, index, data: ranks, table } = data.across[family][offer("across-measure", MEASURES)];
  const meanFirst = (cells) => [cells.at(-1), ...cells.slice(0, -1)];
  const rows = index.map((model, i) => [model, ...meanFirst(ranks[i]).map((rank) => fixed(rank))]);
  byId("mean-ranks").replaceChildren(plainTable(["Model", "Mean rank", ...columns.slice(0, -1)], rows));
  const models = data.rankings.filter((r) => r.family === family && columns.includes(r.study)).flatMap((r) => r.rows.map((row) => row.model));
  const absent = [...new Set(models)].filter((model) => !index.includes(model));
  byId("unranked").textContent = absent.length ? `Left out, for not running in every study: ${listed(absent)}.` : "";
  byId("save-mean-ranks").replaceChildren(saveButtons(tableButtons(table)));
}

if (data.rankings.length) {
  byId("measure").addEventListener("change", (event) => choose("sort", [], event.target));
  view(["study", "protocol", "family", "measure", "sort", "open"], showRanking);
}
if (Object.keys(data.across).length) view(["across-family", "across-measure"], showMeanRanks);
