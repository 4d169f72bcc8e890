// Joins the parts to the page's buttons.

// What the strip was sent to stands this far across it, so that what led up to it shows.
const LEAD_IN = 0.3;

function onClick(selector, action) {
  for (const button of document.querySelectorAll(selector)) {
    button.addEventListener("click", () => action(button));
  }
}

function onToggle(selector, action) {
  onClick(selector, (button) => {
    const pressed = button.getAttribute("aria-pressed") !== "true";
    button.setAttribute("aria-pressed", pressed);
    action(pressed);
  });
}

function wireStripButtons(strip) {
  const change = (settings) => Object.assign(strip, settings).draw();
  onClick("#back", () => strip.show(strip.start - 0.8 * strip.length));
  onClick("#forward", () => strip.show(strip.start + 0.8 * strip.length));
  onClick("#zoom-in", () => strip.zoom(2));
  onClick("#zoom-out", () => strip.zoom(0.5));
  onClick("#larger", () => change({ gainSteps: Math.min(5, strip.gainSteps + 1) }));
  onClick("#smaller", () => change({ gainSteps: Math.max(-5, strip.gainSteps - 1) }));
  onToggle("#waves", (showWaves) => change({ showWaves }));
  onToggle("#flip", (flipped) => change({ flipped }));
  onToggle("#calipers", (measuring) => {
    strip.canvas.classList.toggle("measuring", measuring);
    byId("readout").textContent = measuring ? "Drag across the strip to measure a time." : "";
    change({ calipers: null });
  });
}

// Sends the strip to a time, a beat, or the next of a kind, starting again after the last.
class Guide {
  constructor(strip, player) {
    Object.assign(this, { strip, player, recording: strip.recording, last: null });
  }

  goTo = async (time) => {
    this.player?.stop();
    this.last = time;
    this.strip.canvas.scrollIntoView({ block: "nearest" });
    await this.strip.show(time - LEAD_IN * this.strip.length);
  };

  // One of the analysed beats, which the plots show.
  goToBeat = (index) => this.select(this.recording.beats.times[index]);

  async select(time) {
    await this.goTo(time);
    this.strip.select(time);
  }

  // Just after the last place gone to, or the strip's left edge if it has moved away since.
  get place() {
    const { start, length } = this.strip;
    const inView = this.last !== null && this.last >= start && this.last <= start + length;
    return inView ? this.last + 1e-4 : start;
  }

  nextBeat(label) {
    const { times, labels } = this.recording.edits;
    const next = labels.indexOf(label, lowerBound(times, this.place));
    const time = times[next < 0 ? labels.indexOf(label) : next];
    if (time === undefined) byId("readout").textContent = `No beat is labelled ${label} now.`;
    else this.select(time);
  }

  nextEpisode(rhythm) {
    const { starts, ends } = this.recording.episodes.find((group) => group.label === rhythm);
    const i = lowerBound(starts, this.place) % starts.length;
    byId("readout").textContent =
      `${rhythm}, ${i + 1} of ${starts.length}: ${clockText(starts[i], 1)} to ${clockText(ends[i], 1)}`;
    return this.goTo(starts[i]);
  }
}

async function main() {
  const recording = await Recording.from(JSON.parse(byId("data").textContent));
  const strip = new Strip(byId("strip"), recording);
  const guide = new Guide(strip, recording.pcg && new Player(strip, byId("play")));
  const timeline = new Timeline(byId("timeline"), strip, guide.goTo);
  const plots = [];
  for (const [id, Plot] of Object.entries({ tachogram: Tachogram, poincare: Poincare, examples: Examples })) {
    if (byId(id)) plots.push(new Plot(byId(id), recording, guide.goToBeat));
  }
  if (recording.ecg) new Review(strip, guide.goTo);
  for (const wire of [wireStripButtons, followPointers, followWheel, followKeys]) wire(strip);
  onClick("[data-label]", (button) => guide.nextBeat(button.dataset.label));
  onClick("[data-rhythm]", (button) => guide.nextEpisode(button.dataset.rhythm));
  onClick("[data-start]", (button) => guide.goTo(Number(button.dataset.start)));

  let drawnWidth = 0;
  new ResizeObserver(() => requestAnimationFrame(async () => {
    if (drawnWidth === strip.canvas.clientWidth || !strip.canvas.clientWidth) return;
    drawnWidth = strip.canvas.clientWidth;
    timeline.draw();
    await strip.show();
    // A day's plots take a moment, and the strip should not wait for them.
    for (const plot of plots) setTimeout(() => plot.draw());
  })).observe(strip.canvas);
  // Printing also ends the dark theme, and does not wait, so this draws at once.
  const recolour = () => {
    readColours();
    if (drawnWidth) for (const part of [timeline, strip, ...plots]) part.draw();
  };
  for (const query of ["print", "(prefers-color-scheme: dark)"]) matchMedia(query).addEventListener("change", recolour);
}

main();
