// Joins the buttons, the source and the screen.
import { Capture } from "./capture.js";
import { describe, drawCurves, edgeS, element, say } from "./screen.js";
import { fromReplay, fromSerial, fromServer } from "./sources.js";

const DRAW_EVERY_MS = 30;
const DESCRIBE_EVERY_MS = 500;

const source = await (await fetch("source.json")).json();
let capture = new Capture(false);
let connection = null;
let frozen = null;
let drawn = { time: 0, edge: 0 };

function keepAwake() {
  // A refusal, as in power saving, only lets the screen dim.
  if (connection) navigator.wakeLock?.request("screen").then(holdUntilDisconnected, () => {});
}

function holdUntilDisconnected(lock) {
  if (connection) connection.signal.addEventListener("abort", () => lock.release());
  else lock.release();
}

async function connect() {
  const replay = source.kind === "replay";
  const fresh = new Capture(!replay);
  const onState = (text) => say("state", text);
  const onData = (data) => {
    // The last capture can still be saved until the next one begins.
    if (capture !== fresh) setPaused(false);
    capture = fresh;
    capture.add(data);
  };
  connection = new AbortController();
  say("connect", "Disconnect");
  keepAwake();
  try {
    if (source.kind === "serial") await fromSerial(connection.signal, onData, onState);
    else await (replay ? fromReplay : fromServer)(source.name, connection.signal, onData, onState);
  } catch (error) {
    const advice =
      source.kind === "serial"
        ? "Check that the rig is on and paired, and that no other app is using it."
        : "Open the link that cardiobench live printed.";
    const unchosen = error.name === "NotFoundError";
    onState(`${unchosen ? "No port was chosen" : `Cannot connect (${error.message})`}. ${advice}`);
  }
  if (connection.signal.aborted) onState("Disconnected");
  connection.abort();
  connection = null;
  say("connect", "Connect");
}

const wouldLose = () => capture.unsaved && source.kind !== "replay";

function setPaused(paused) {
  frozen = paused ? [[...capture.recent], edgeS(capture)] : null;
  say("pause", paused ? "Resume" : "Pause");
  if (paused) drawCurves(...frozen);
}

function save() {
  const now = new Date();
  const local = new Date(now - now.getTimezoneOffset() * 60000).toISOString();
  const link = document.createElement("a");
  link.download = `rig-${local.slice(0, 19).replace(/[-:]/g, "").replace("T", "-")}.cbr`;
  link.href = URL.createObjectURL(capture.file());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  capture.unsaved = false;
}

function redraw() {
  drawCurves(...(frozen ?? [capture.recent, edgeS(capture)]));
}

function animate(time) {
  const edge = edgeS(capture);
  if (!frozen && edge !== drawn.edge && time - drawn.time >= DRAW_EVERY_MS) {
    drawn = { time, edge };
    redraw();
  }
  requestAnimationFrame(animate);
}

element("connect").onclick = () => {
  if (connection) connection.abort();
  else if (!wouldLose() || confirm("The last capture is not saved. Start a new one?")) connect();
};
element("pause").onclick = () => {
  setPaused(!frozen);
  redraw();
};
element("save").onclick = save;
addEventListener("beforeunload", (event) => wouldLose() && event.preventDefault());
document.addEventListener("visibilitychange", keepAwake);
new ResizeObserver(redraw).observe(element("ecg"));
requestAnimationFrame(animate);
setInterval(() => {
  describe(capture);
  element("pause").disabled = element("save").disabled = !capture.recent.length;
}, DESCRIBE_EVERY_MS);

element("connect").disabled = source.kind === "serial" && !navigator.serial;
if (source.kind !== "serial") {
  connect();
} else {
  navigator.serviceWorker?.register("offline.js");
  say(
    "state",
    navigator.serial
      ? "Pair the HC-06 in the Bluetooth settings, then connect."
      : "This page needs Web Serial: Chrome 138 or later on Android, over HTTPS. " +
          "With any other browser, run cardiobench live on a PC.",
  );
}
