// The reader's choices live in the address's query, so that a view can be shared or reloaded.
let choices = new URLSearchParams(location.search);
const views = [];

// Draws now, and again whenever one of the named choices, or "width", changes.
function view(names, draw) {
  views.push({ names, draw });
  draw();
}

function redraw(name) {
  for (const { names, draw } of views) if (!name || names.includes(name)) draw();
}

// `control` is what the reader used. The address then leads to its part of the page.
function choose(name, values, control) {
  choices.delete(name);
  for (const value of values) choices.append(name, value);
  const address = new URL(location.href);
  address.search = choices;
  address.hash = control.closest("[data-anchor], section").id;
  try {
    history.replaceState(null, "", address);
  } catch {
    // A page that is shown inside another has no address of its own to change.
  }
  redraw(name);
  // A table is built anew, so its pressed button gets the focus back by its id.
  if (!control.isConnected) byId(control.id)?.focus({ preventScroll: true });
}

const isChosen = (name, value) => choices.getAll(name).includes(value);

function setChosen(name, value, on, control) {
  const others = choices.getAll(name).filter((other) => other !== value);
  choose(name, on ? [...others, value] : others, control);
}

// Fills each list of this name with [value, label] pairs, and returns the value that holds.
function offer(name, options, preferred) {
  const labels = new Map(options);
  const chosen = [choices.get(name), preferred, ...labels.keys()].find((value) => labels.has(value));
  for (const select of document.querySelectorAll(`select[name="${name}"]`)) {
    select.replaceChildren(...[...labels].map(([value, label]) => html("option", { value }, label)));
    select.value = chosen;
  }
  return chosen;
}

for (const select of document.querySelectorAll("select")) {
  select.addEventListener("change", () => choose(select.name, [select.value], select));
}

addEventListener("popstate", () => {
  const earlier = new URLSearchParams(location.search);
  if (String(earlier) === String(choices)) return;
  choices = earlier;
  redraw();
});

// A phone also reports a resize whenever its address bar slides away.
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) redraw("width");
  drawnWidth = innerWidth;
});
