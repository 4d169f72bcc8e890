// The ways that bytes reach the page. Each runs until `signal` aborts or its replay is over, and a
// live one comes back by itself after a loss.
const RETRY_MS = 1000;
const BAUD = 115200; // Bluetooth ignores it, so it is the USB port's.

const pause = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));

async function drain(stream, signal, onData) {
  const reader = stream.getReader();
  const cancel = () => reader.cancel().catch(() => {});
  signal.addEventListener("abort", cancel);
  try {
    while (!signal.aborted) {
      const { value, done } = await reader.read();
      if (done) return;
      onData(value);
    }
  } finally {
    signal.removeEventListener("abort", cancel);
    reader.releaseLock();
  }
}

// A USB board that is plugged in again is a new port.
async function samePort(port) {
  const identity = (candidate) => JSON.stringify(candidate.getInfo());
  const granted = await navigator.serial.getPorts();
  if (granted.includes(port) || !port.getInfo().usbVendorId) return port;
  return granted.find((candidate) => identity(candidate) === identity(port)) ?? port;
}

async function readPort(port, signal, onData) {
  // After a framing error or an overrun the port stays open, with a new stream.
  while (port.readable && !signal.aborted) {
    const ended = await drain(port.readable, signal, onData).then(() => true, () => false);
    if (ended) break;
  }
  await port.close().catch(() => {});
}

export async function fromSerial(signal, onData, onState) {
  let port = await navigator.serial.requestPort();
  const open = () => port.open({ baudRate: BAUD, bufferSize: 1 << 16 });
  onState("Connecting…");
  await open();
  for (let opened = true; ; ) {
    if (opened) {
      onState("Connected");
      await readPort(port, signal, onData);
    }
    if (signal.aborted) return;
    onState("Connection lost. Reconnecting…");
    await pause();
    port = await samePort(port);
    opened = !signal.aborted && (await open().then(() => true, () => false));
  }
}

// The server's state, or null if it does not answer.
const serverStatus = (signal) =>
  fetch("status", { signal })
    .then((response) => response.json())
    .catch(() => null);

// The stream stays open while the PC waits for a lost port, so only the server can tell of that.
async function watchPort(name, signal, onState) {
  while (!signal.aborted) {
    const status = await serverStatus(signal);
    if (status && !signal.aborted) {
      onState(status.connected ? `Connected to ${name}` : `The PC has lost ${name}. Reconnecting…`);
    }
    await pause();
  }
}

async function openStream(signal) {
  const response = await fetch("stream", { signal });
  if (!response.ok) throw new Error("the link has expired");
  return response.body;
}

export async function fromReplay(name, signal, onData, onState) {
  const stream = await openStream(signal);
  onState(`Replaying ${name}`);
  // A server that stops closes the stream just as the end of the file does.
  const closed = await drain(stream, signal, onData).then(() => true, () => false);
  const ended = closed && (await serverStatus(signal));
  onState(ended ? "The replay has ended" : "The PC stopped answering. Run cardiobench live again.");
}

export async function fromServer(name, signal, onData, onState) {
  while (!signal.aborted) {
    const watching = new AbortController();
    try {
      const stream = await openStream(signal);
      watchPort(name, watching.signal, onState);
      await drain(stream, signal, onData);
    } catch (error) {
      if (!signal.aborted && !(error instanceof TypeError)) throw error;
    } finally {
      watching.abort();
    }
    if (signal.aborted) return;
    onState("The PC does not answer. Reconnecting…");
    await pause();
  }
}
