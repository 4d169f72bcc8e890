"""Serves the viewer's files and the rig's bytes."""

import ipaddress
import json
import secrets
import socket
import socketserver
import sys
from contextlib import closing, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from urllib.parse import urlsplit

from cardiobench.core.bundle import project_root
from cardiobench.core.errors import InputError
from cardiobench.rig.feeds import Feed

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class ViewerServer(socketserver.ThreadingTCPServer):
    """Off loopback, every path starts with a token, which the page's relative links keep."""

    daemon_threads = True
    # On Windows this option would let a second server take a port that is in use.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, host: str, port: int, feed: Feed) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except (OSError, OverflowError, TypeError) as error:
            raise InputError(
                f"Cannot listen on {host}, port {port}: {error}. Give --http-port a free port, "
                "and --host an address of this PC."
            ) from error
        self.feed = feed
        self.host, self.port = self.socket.getsockname()[:2]
        self.token = None if is_loopback(self.host) else secrets.token_urlsafe(12)
        self.prefix = f"/{self.token}/" if self.token else "/"
        folder = project_root() / "firmware" / "viewer"
        self.files = {
            path.name: (_TYPES[path.suffix], path.read_bytes())
            for path in folder.iterdir()
            if path.suffix in _TYPES
        }
        self.files[""] = self.files["index.html"]
        source = json.dumps({"kind": feed.kind, "name": feed.name})
        self.files["source.json"] = (_TYPES[".json"], source.encode())

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        if ipaddress.ip_address(self.host).is_unspecified:
            host = socket.gethostname()
        return f"http://{host}:{self.port}{self.prefix}"

    def invitation(self) -> str:
        text = f"Open {self.url} in a browser. Ctrl-C stops."
        if self.token:
            text += (
                "\nThis PC's IP address also works as the host. The link is not encrypted, and "
                "whoever has it sees the signal."
            )
        return text


class _Handler(BaseHTTPRequestHandler):
    server: ViewerServer
    timeout = 30

    def handle(self) -> None:
        with suppress(ConnectionError):  # The browser has left.
            super().handle()

    def do_GET(self) -> None:
        path, prefix = self.path.partition("?")[0], self.server.prefix
        name = path[len(prefix) :]
        allowed = secrets.compare_digest(f"{path}/"[: len(prefix)].encode(), prefix.encode())
        if not allowed or not (self.server.token or self._names_loopback()):
            self.send_error(HTTPStatus.FORBIDDEN, "Use the link that cardiobench live printed")
        elif len(path) < len(prefix):
            self._begin({"Location": prefix}, HTTPStatus.FOUND)
        elif name == "stream":
            self._begin({"Content-Type": "application/octet-stream"})
            with closing(self.server.feed.chunks()) as chunks:
                for chunk in chunks:
                    self.wfile.write(chunk)
        elif name == "status":
            status = json.dumps({"connected": self.server.feed.connected})
            self._send(_TYPES[".json"], status.encode())
        elif name in self.server.files:
            self._send(*self.server.files[name])
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the token, which is in every path, out of logs."""

    def _names_loopback(self) -> bool:
        """Another site could point its own name at this PC, and so read the signal."""
        try:
            return is_loopback(urlsplit(f"//{self.headers.get('Host', '')}").hostname or "")
        except ValueError:
            return False

    def _send(self, kind: str, body: bytes) -> None:
        self._begin({"Content-Type": kind, "Content-Length": str(len(body))})
        self.wfile.write(body)

    def _begin(self, headers: dict[str, str], status: HTTPStatus = HTTPStatus.OK) -> None:
        self.send_response(status)
        always = {
            "Cache-Control": "no-store",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
        }
        for name, value in (always | headers).items():
            self.send_header(name, value)
        self.end_headers()
