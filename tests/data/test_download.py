"""Downloads, from a server on this machine."""

import http.server
import threading

import pytest
from support.browser import free_port

import solvers
from solvers.data import download

HEART = "".join(f"{(-1) ** i} 1:{i} 13:1\n" for i in range(270)).encode()


@pytest.fixture
def site(monkeypatch, tmp_path):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            server.seen.update(download.progress)
            self.send_response(server.status)
            self.send_header("Content-Length", str(server.length or len(server.body)))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    vars(server).update(body=HEART, length=None, status=200, asked=[], seen={})
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("DESCENT_DATA_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("DESCENT_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()


def test_a_set_is_fetched_once_with_progress_and_then_cached(site, monkeypatch):
    assert solvers.load_dataset("heart_scale").X.shape == (270, 13)
    assert "Downloading" in site.seen["heart_scale"] and not download.progress
    monkeypatch.setattr(download, "_loaded", download.Memo())
    assert solvers.load_dataset("heart_scale").n_samples == 270
    assert site.asked == ["/binary/heart_scale"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"body": HEART[:1000], "length": len(HEART)}, "cut off after 1,000"),
        ({"body": HEART[: HEART.index(b"\n", 1000)]}, "should have 270 rows"),
        ({"body": b"<html>Log in to the campus network</html>"}, "web page"),
        ({"status": 404}, "Could not download heart_scale: Not Found"),
    ],
)
def test_a_bad_download_is_not_kept_and_can_be_retried(site, tmp_path, fault, message):
    vars(site).update(fault)
    with pytest.raises(ValueError, match=message):
        solvers.load_dataset("heart_scale")
    assert not list(tmp_path.iterdir())
    vars(site).update(body=HEART, length=None, status=200)
    assert solvers.load_dataset("heart_scale").n_samples == 270


def test_a_spoilt_cache_is_replaced(site, tmp_path):
    (tmp_path / "heart_scale").write_bytes(HEART[:500])
    assert solvers.load_dataset("heart_scale").n_samples == 270
    assert (tmp_path / "heart_scale").read_bytes() == HEART


def test_no_network(site, monkeypatch):
    monkeypatch.setenv("DESCENT_DATA_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(ValueError, match=r"Could not download a1a.*bundled sets need no network"):
        solvers.load_dataset("a1a")


@pytest.mark.parametrize("name", [name for name in download.DOWNLOADS if name != "covtype"])
def test_the_catalogue_fits_the_real_files(site, reference_data, name):
    site.body = (reference_data / "libsvm" / f"{name}.xz").read_bytes()
    assert list(solvers.load_dataset(name).classes) == [-1, 1]
