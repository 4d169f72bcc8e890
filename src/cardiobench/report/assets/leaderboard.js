// One task on one test set: every entry's score, and its difference from the entry that is chosen.
function chosenBoard() {
  const task = offer("task", data.boards.map((board) => [board.task, board.task]));
  const boards = data.boards.filter((board) => board.task === task);
  const testSet = offer("test-set", boards.map((board) => [board.test_set, board.test_set]));
  return boards.find((board) => board.test_set === testSet);
}

// Best first. Entries that tie share a rank, and a published one has none.
function boardRows(board, metric) {
  const rows = board.entries.flatMap((entry, index) => {
    if (!entry.scores[metric]) return [];
    const [score, low, high] = entry.scores[metric];
    return [{ ...entry, index, score, low, high, name: entry.label, hollow: entry.published }];
  });
  const rank = (row) => 1 + rows.filter((other) => !other.published && other.score > row.score).length;
  return rows.map((row) => ({ ...row, rank: row.published ? null : rank(row) })).sort((a, b) => b.score - a.score);
}

// `word` is null where the two were not compared on the same people.
function difference(row, reference, gaps) {
  const paired = gaps?.[row.index]?.[reference.index];
  if (!paired) return { gap: row.score - reference.score, word: null };
  const [gap, low, high] = paired;
  return { gap, low, high, word: low > 0 ? "better" : high < 0 ? "worse" : "" };
}

function boardVerdict(board, name, rows, reference, differences) {
  const best = rows.find((row) => row.rank === 1);
  const people = board.people ? ` on ${board.people} people` : "";
  const sentences = best ? [`${best.label} has the best ${name} of the models run here, ${fixed(best.score)} %${people}.`] : [];
  const tested = differences.filter(({ word }) => word !== null);
  const count = (word) => tested.filter((each) => each.word === word).length;
  if (tested.length) {
    const found = ["better", "worse"].filter(count).map((word) => `${count(word)} ${count(word) > 1 ? "are" : "is"} significantly ${word}`);
    const than = reference === best ? "it" : reference.label;
    sentences.push(`Of the ${tested.length} compared with ${than}, ${found.length ? listed(found) : "none differs significantly"}.`);
  } else if (rows.length > 1) {
    sentences.push(`The differences from ${reference.label} in this metric have no paired interval.`);
  }
  const absent = board.entries.filter((entry) => !rows.some((row) => row.label === entry.label));
  if (absent.length) sentences.push(`This metric is not known for ${listed(absent.map((entry) => entry.label))}; see the scores by class.`);
  return sentences.join(" ");
}

function showBoard() {
  const board = chosenBoard();
  const metric = offer("metric", Object.entries(board.metrics));
  const [rows, title] = [boardRows(board, metric), `${board.metrics[metric].replace(/^./, (first) => first.toUpperCase())} (%)`];
  const against = offer("against", rows.map((row) => [row.label, row.label]), rows.find((row) => row.rank === 1)?.label);
  const reference = rows.find((row) => row.label === against);
  const differences = rows.map((row) => difference(row, reference, board.gaps[metric]));
  const line = (row, place) => {
    const { gap, low, high, word } = differences[place];
    const click = (event) => choose("against", [row.label], event.currentTarget);
    const name = html("button", { id: `against-${row.index}`, click, "aria-pressed": row === reference }, row.model);
    const tag = row.published ? [" ", html("small", { class: "published" }, "published")] : null;
    const compared = row === reference ? "chosen" : estimate((gap > 0 ? "+" : "") + fixed(gap), interval(low, high), word);
    return html(
      "tr",
      { class: row === reference ? "contender" : undefined, "data-entry": row.label },
      html("td", {}, row.rank === null ? "–" : String(row.rank)),
      html("th", { scope: "row" }, name, row.note ? "\u00a0† " : " ", html("small", {}, row.study), tag),
      html("td", {}, estimate(fixed(row.score), interval(row.low, row.high))),
      html("td", {}, compared),
      html("td", {}, scoreCell(row, rows, reference.score)),
    );
  };
  const headings = ["#", "Model and study", title, "Difference from the chosen row", "Score and its 95 % CI"];
  byId("board").replaceChildren(
    html("thead", {}, html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)))),
    html("tbody", {}, rows.map(line)),
  );
  byId("board-verdict").textContent = boardVerdict(board, board.metrics[metric], rows, reference, differences);
  byId("board-notes").replaceChildren(...rows.filter((row) => row.note).map((row) => html("p", {}, `† ${row.label}: ${row.note}`)));
  byId("about-published").hidden = !rows.some((row) => row.published);
  const plot = () => forestPlot(rows, `The ${board.task} task on ${board.test_set}`, `${title}, with its 95 % confidence interval`);
  byId("save-board").replaceChildren(saveButtons(tableButtons(board.tables[metric]), figureButtons(() => [board.tables[metric], asSvgText(plot())])));
}

function showClasses() {
  const shown = ({ name, title, note, headings, rows }) =>
    html("figure", {}, html("figcaption", {}, `${title}. ${note} `, saveButtons(tableButtons(name))), html("div", { class: "scroll" }, plainTable(headings, rows)));
  byId("by-class").replaceChildren(...chosenBoard().by_class.map(shown));
}

if (data.boards.length) {
  view(["task", "test-set", "metric", "against"], showBoard);
  view(["task", "test-set"], showClasses);
}
