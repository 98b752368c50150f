"""Downloads, from a server on this machine."""

import bz2
import http.server
import os
import shutil
import ssl
import subprocess
import sys
import threading
import urllib.request

import numpy as np
import pytest
from support.browser import free_port

import solvers
from explorer.setup import recipe
from explorer.setup.settings import defaults
from solvers.arrays import dense
from solvers.data import download, sampling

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
    data = solvers.load_dataset("heart_scale")
    assert data.n_samples == 270 and f"{tmp_path / 'heart_scale'} is not heart_scale" in data.notes[-1]
    assert (tmp_path / "heart_scale").read_bytes() == HEART
    assert (tmp_path / "heart_scale.old").read_bytes() == HEART[:500]


def test_offline_a_wrong_file_is_named_with_the_reason_the_address_and_the_folder(site, tmp_path, monkeypatch):
    monkeypatch.setenv("DESCENT_DATA_URL", "")
    (tmp_path / "a1a").write_bytes(HEART)
    with pytest.raises(ValueError, match=r"is not a1a\. It should have 1,605 rows") as refusal:
        solvers.load_dataset("a1a")
    assert f"save {download.COLLECTION}binary/a1a in the folder {tmp_path}." in str(refusal.value)
    assert (tmp_path / "a1a").read_bytes() == HEART and not site.asked


@pytest.mark.skipif(sys.platform == "win32", reason="no umask")
@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o027, 0o640)])
def test_a_download_is_as_readable_as_the_umask_says(site, tmp_path, umask, mode):
    before = os.umask(umask)
    try:
        solvers.load_dataset("heart_scale")
    finally:
        os.umask(before)
    assert [(file.name, file.stat().st_mode & 0o777) for file in tmp_path.iterdir()] == [("heart_scale", mode)]


def test_without_a_folder_to_keep_it_in_a_download_serves_and_says_so(site, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DESCENT_DATA_DIR", str(tmp_path / "file" / "data"))
    assert "could not be kept" in solvers.load_dataset("heart_scale").notes[-1]


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="needs OpenSSL's trust store")
def test_https_follows_the_trust_store_and_takes_a_chain_that_strict_checks_refuse(site, tmp_path, monkeypatch):
    def certificate(name, *more):
        key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        words = f"openssl req -x509 {key} -subj /CN={name} -keyout {name}.key -out {name}.pem".split()
        subprocess.run([*words, *more], cwd=tmp_path, check=True, capture_output=True)

    certificate("root")  # with no key usage extension
    certificate("site", "-CA", "root.pem", "-CAkey", "root.key", "-addext", "subjectAltName=IP:127.0.0.1")
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    serving.load_cert_chain(tmp_path / "site.pem", tmp_path / "site.key")
    site.socket = serving.wrap_socket(site.socket, server_side=True)
    monkeypatch.setenv("DESCENT_DATA_URL", address := f"https://127.0.0.1:{site.server_port}")
    with pytest.raises(ValueError, match="certificate verify failed"):
        solvers.load_dataset("heart_scale")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    strict = ssl.create_default_context()
    strict.verify_flags |= ssl.VERIFY_X509_STRICT
    with pytest.raises(OSError, match="key usage"):
        urllib.request.urlopen(address, context=strict, timeout=10)
    assert solvers.load_dataset("heart_scale").n_samples == 270


def test_no_network(site, monkeypatch):
    monkeypatch.setenv("DESCENT_DATA_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(ValueError, match=r"Could not download a1a.*bundled sets need no network"):
        solvers.load_dataset("a1a")


@pytest.mark.parametrize("name", [name for name in download.DOWNLOADS if name not in ("covtype", *download.SAMPLED)])
def test_the_catalogue_fits_the_real_files(site, reference_data, name):
    site.body = (reference_data / "libsvm" / f"{name}.xz").read_bytes()
    assert list(solvers.load_dataset(name).classes) == [-1, 1]


def like_gisette(rows=6000):
    """Row i holds i + j/10,000 in every 500th column j, from the (i mod 500)th."""
    entries = (" ".join(f"{j + 1}:{i + j / 1e4:.4f}" for j in range(i % 500, 5000, 500)) for i in range(rows))
    return "".join(f"{(-1) ** i} {text}\n" for i, text in enumerate(entries)).encode()


@pytest.mark.parametrize("pack", [bytes, bz2.compress])
def test_a_sample_holds_the_files_own_entries_and_labels(site, monkeypatch, pack):
    monkeypatch.setattr(sampling, "BATCH_BYTES", 2000)
    site.body = pack(like_gisette())
    data, again, other = (download.sample_dataset("gisette", 300, 4000, seed=seed) for seed in (1, 1, 2))
    assert site.asked == ["/binary/gisette_scale.bz2"]
    assert data.fingerprint == again.fingerprint != other.fingerprint
    X, columns = dense(data.X), np.array([int(name[1:]) - 1 for name in data.feature_names])
    rows = np.floor(X.max(axis=1))
    assert X.shape == (300, 4000) and len(set(rows)) == 300 and rows.max() > 5000 and columns.max() > 4900
    np.testing.assert_allclose(X, (rows[:, None] + columns / 1e4) * (rows[:, None] % 500 == columns % 500))
    assert np.array_equal(data.y, (-1) ** rows)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda: like_gisette(5999), "should have 6,000 rows"),
        (lambda: like_gisette(6001), "should have 6,000 rows"),
        (lambda: b"3" + like_gisette()[1:], "labelled with 2 numbers"),
        (lambda: b"<html>Log in</html>", "should have 6,000 rows"),
        (lambda: like_gisette().replace(b"\n", b" 5001:1\n"), "5,001 columns"),
        (lambda: bz2.compress(like_gisette())[:-100], "cut off"),
    ],
)
def test_a_wrong_large_file_is_not_kept(site, tmp_path, body, message):
    site.body = body()
    with pytest.raises(ValueError, match=message):
        solvers.load_dataset("gisette")
    assert not list(tmp_path.iterdir())


def test_a_sample_larger_than_its_set_is_refused_before_any_download(site):
    with pytest.raises(ValueError, match="mnist has 60,000 rows and 780 columns"):
        download.sample_dataset("mnist", 100, 1000)
    assert not site.asked


@pytest.mark.parametrize("name", download.SAMPLED)
def test_each_large_set_makes_both_of_the_aepg_papers_problems(site, name):
    large = download.SAMPLED[name]
    step = large.columns // 4
    lines = (" ".join(f"{j + 1}:{1 + i % 7}" for j in range(i % step, large.columns, step)) for i in range(large.rows))
    site.body = "".join(f"{i % large.classes} {line}\n" for i, line in enumerate(lines)).encode()
    values = {**defaults(), "dataset": name, "n": 3000, "d": 500, "penalty": "capped-l1"}
    for loss, method in (("eigenvalue", "aepg"), ("phase-retrieval", "aepg-spider")):
        problem = recipe.build({**values, "loss": loss})
        trace = solvers.solve(problem, method, tol=0, max_passes=10).trace
        assert problem.data.X.shape == (3000, 500) and trace.objective.iloc[-1] < trace.objective.iloc[0]
    assert site.asked == [f"/{large.path}"]
