import hashlib
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest


@pytest.fixture
def server(monkeypatch):
    """Serves `files`; `faults[path]` lists what goes wrong with its next requests."""
    state = SimpleNamespace(files={}, faults={}, requests=Counter(), waits=[], starts=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.rpartition("/")[2]
            state.requests[name] += 1
            fault = (state.faults.get(name) or [None]).pop()
            if isinstance(fault, int):
                self.send_response(429)
                self.send_header("Retry-After", str(fault))
                return self.end_headers()
            if fault == "busy" or self.path not in state.files:
                return self.send_error(503 if fault else 404)
            content = b"wrong" if fault == "corrupt" else state.files[self.path]
            tag = f'"{hashlib.sha256(content).hexdigest()}"'
            start = int(self.headers["Range"][6:-1]) if self.headers["If-Range"] == tag else 0
            state.starts.append(start)
            self.send_response(206 if start else 200)
            self.send_header("ETag", tag)
            if start:
                self.send_header(
                    "Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}"
                )
            self.send_header("Content-Length", str(len(content) - start))
            self.end_headers()
            self.wfile.write(content[start : len(content) // 2 if fault == "cut" else None])

        def log_message(self, *_):
            pass

    def publish(dataset, files):
        sums = "".join(f"{hashlib.sha256(data).hexdigest()} {n}\n" for n, data in files.items())
        for name, content in {**files, "SHA256SUMS.txt": sums.encode()}.items():
            state.files[f"/{dataset.slug}/{name}"] = content

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(
        "fetalbench.datasets.download.time", SimpleNamespace(sleep=state.waits.append)
    )
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.url, state.publish = f"http://127.0.0.1:{http.server_port}", publish
        yield state
        http.shutdown()
