"""A loopback stand-in for physionet.org/files/ or its S3 copy, over any mirror folder.

    python tests/physionet_server.py MIRROR --port 8765 --bad-day
    PHYSIONET_MIRROR=http://127.0.0.1:8765 snakemake --cores 8

Ranges and Retry-After follow RFC 9110. The speed, the manifests' size and the stalls of a bad day
are those that PhysioNet's users report. Ctrl-C prints what the clients did.
"""

import argparse
import hashlib
import math
import random
import re
import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote

MANIFEST = "SHA256SUMS.txt"


@dataclass(frozen=True)
class Conditions:
    """`busy_after` counts the requests that are served before each spell of HTTP 429.

    With `manifest_beside_records`, a database with a `training/` folder has no manifest at its
    root. It has `training/SHA256SUMS`, which lists only the records, by their names in that folder.
    """

    bytes_per_s: float = math.inf
    manifest_bytes: int = 0
    busy_after: float = math.inf
    busy_s: float = 10
    cut_share: float = 0
    stall_share: float = 0
    manifest_beside_records: bool = False


BAD_DAY = Conditions(
    50_000, 1_400_000, 60, cut_share=0.1, stall_share=0.03, manifest_beside_records=True
)


class Server(ThreadingHTTPServer):
    """`faults` holds, by file name, what goes wrong with each next request for that file.

    A fault is an HTTP status, `busy`, `busy until a date`, `silent`, `stall`, `cut`, `quiet cut`
    (with no length stated), `corrupt`, `no ranges` or `login page`.
    """

    def __init__(self, root, conditions=None, port=0, clock=time.time):
        super().__init__(("127.0.0.1", port), _Handler)
        self.root, self.conditions, self.clock = Path(root), conditions or Conditions(), clock
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.faults, self.requests = defaultdict(list), []
        self.sent, self.whole, self.met = Counter(), Counter(), Counter()
        self.serving = self.most_at_once = self.connections = self.served = self.busy_until = 0
        self.lock, self.closing = threading.Lock(), threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def asked(self, name):
        """The Range header of each request for a file of this name."""
        return [wanted for path, wanted in self.requests if path.rpartition("/")[2] == name]

    def next_fault(self, path, wanted):
        now, conditions = self.clock(), self.conditions
        self.requests.append((path, wanted))
        if now < self.busy_until:
            return "still busy"
        self.served += 1
        scripted = self.faults[path.rpartition("/")[2]]
        # By file and try, so that the order of requests changes nothing.
        draw = random.Random(f"{path} {sum(p == path for p, _ in self.requests)}").random()
        if scripted:
            fault = scripted.pop(0)
        elif self.served > conditions.busy_after:
            fault, self.served = "busy", 0
        else:
            fault = "cut" if draw < conditions.cut_share else ""
            fault = "stall" if 1 - draw < conditions.stall_share else fault
        if fault.startswith("busy"):
            self.busy_until = now + conditions.busy_s
        return fault

    def content(self, path):
        file = self.root / path
        if ".." in Path(path).parts:
            return None
        if self.conditions.manifest_beside_records:
            if file.name == MANIFEST and file.with_name("training").is_dir():
                return None
            if path.endswith("/training/SHA256SUMS") and file.parent.is_dir():
                listed = (file.parents[1] / MANIFEST).read_text()
                lines = re.findall(r"(?m)^(\w+) +training/(.*\.(?:hea|mat))$", listed)
                return "".join(f"{sha256}  {name}\n" for sha256, name in lines).encode()
        if not file.is_file():
            return None
        if file.name != MANIFEST:
            return file.read_bytes()
        others = (
            f"{hashlib.sha256(str(n).encode()).hexdigest()} other/{n:07d}.dat\n"
            for n in range(self.conditions.manifest_bytes // 83)
        )
        return "".join(others).encode() + file.read_bytes()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        self.server.connections += 1
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        server, path = self.server, unquote(self.path).lstrip("/")
        with server.lock:
            fault = server.next_fault(path, self.headers["Range"])
            server.met[fault] += 1
        body = server.content(path)
        if "busy" in fault:
            seconds = math.ceil(server.busy_until - server.clock())
            date = formatdate(math.ceil(server.busy_until), usegmt=True)
            self.answer(429, {"Retry-After": date if "date" in fault else seconds})
        elif fault == "silent":
            self.hang()
        elif fault == "login page":
            self.answer(200, {"Content-Type": "text/html"}, b"<html>Sign in to this network</html>")
        elif fault.isdigit() or body is None:
            self.answer(int(fault) if fault.isdigit() else 404, {}, b"<Error/>")
        else:
            self.send_file(path, body, fault)

    def send_file(self, path, body, fault):
        status, headers, first, size = 200, {}, 0, len(body)
        wanted = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers["Range"] or "")
        if wanted and fault != "no ranges":
            first, last = int(wanted[1]), min(int(wanted[2] or size), size - 1)
            if first >= size:
                return self.answer(416, {"Content-Range": f"bytes */{size}"})
            status, body = 206, body[first : last + 1]
            headers["Content-Range"] = f"bytes {first}-{last}/{size}"
        if fault == "corrupt":
            body = bytes([body[0] ^ 0x55]) + body[1:]
        self.answer(status, headers, length=None if fault == "quiet cut" else len(body))
        broken = fault in ("cut", "quiet cut", "stall")
        self.server.whole[path] += not broken
        self.trickle(path, body[: len(body) // 2] if broken else body)
        self.close_connection |= broken
        return self.hang() if fault == "stall" else None

    def answer(self, status, headers, body=b"", length=-1):
        self.send_response(status)
        if length is not None:
            headers["Content-Length"] = len(body) if length < 0 else length
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def trickle(self, path, body):
        server, rate = self.server, self.server.conditions.bytes_per_s
        step = int(min(rate / 20, 1 << 20))
        for start in range(0, len(body), step):
            piece = body[start : start + step]
            with server.lock:
                server.serving += 1
                server.most_at_once = max(server.most_at_once, server.serving)
            server.closing.wait(len(piece) / rate)
            with server.lock:
                server.serving -= 1
                server.sent[path] += len(piece)
            self.wfile.write(piece)

    def hang(self):
        """Say nothing more until the client gives up."""
        self.rfile.read(1)
        self.close_connection = True

    def date_time_string(self, timestamp=None):
        return formatdate(self.server.clock(), usegmt=True)

    def log_message(self, *_):
        pass


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mirror", type=Path, help="a folder laid out like physionet.org/files/")
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--bad-day", action="store_true", help=f"serve under {BAD_DAY}")
    parser.add_argument("--speed", type=float, help="kB/s for each connection")
    options = parser.parse_args()
    conditions = BAD_DAY if options.bad_day else Conditions()
    if options.speed:
        conditions = replace(conditions, bytes_per_s=1000 * options.speed)
    with Server(options.mirror, conditions, options.port) as server, suppress(KeyboardInterrupt):
        print(f"PHYSIONET_MIRROR={server.url}", flush=True)
        while True:
            time.sleep(3600)
    print(
        f"{len(server.requests)} requests, at most {server.most_at_once} at once; "
        f"{server.sent.total() / 1e6:.1f} MB sent; "
        f"{sum(count > 1 for count in server.whole.values())} files sent whole more than once; "
        f"faults: { ({fault: count for fault, count in server.met.items() if fault}) }"
    )


if __name__ == "__main__":
    main()
