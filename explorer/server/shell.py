"""The HTML around the dashboard, and the pages for a full server and for a link that names a session."""

from pathlib import Path

from panel.io.resources import BASE_TEMPLATE

RETRY_SECONDS = 20

_VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">'
_SCRIPT = Path(__file__).with_name("resumable_socket.js").read_text(encoding="utf-8")
_BANNER = """
.connection { position: fixed; inset: auto 0 0; z-index: 1000; display: flex; flex-wrap: wrap; gap: 8px 16px;
  justify-content: center; align-items: center; font: 16px/1.4 system-ui, sans-serif; color: #1a1a1a; }
.connection:not(:empty) { padding: 12px 16px; background: #ffe08a; box-shadow: 0 -1px 6px #0005; }
.connection button { font: inherit; min-height: 44px; padding: 0 16px; border: 0; border-radius: 6px;
  background: #1a1a1a; color: #fff; cursor: pointer; }
"""

PAGE = BASE_TEMPLATE.environment.from_string(
    "{% extends base %}{% block postamble %}{% raw %}"
    f"{_VIEWPORT}<style>{_BANNER}</style><script>{_SCRIPT}</script>"
    "{% endraw %}{% endblock %}"
)
FULL = BASE_TEMPLATE.environment.from_string(f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">{_VIEWPORT}<title>Descent Explorer</title><link rel="icon" href="data:,">
</head><body style="font: 18px/1.5 system-ui, sans-serif; max-width: 32em; margin: 15vh auto; padding: 0 16px"><main>
<h1>The room is full</h1>
<p>This server has as many tabs open as it can serve well. If you have Descent Explorer open elsewhere, closing that tab
makes room.</p><p>This page tries again every {RETRY_SECONDS} seconds. <a href="">Try now</a>.</p>
</main><script>setTimeout(() => location.reload(), {1000 * RETRY_SECONDS})</script></body></html>""")
ONWARD = BASE_TEMPLATE.environment.from_string(
    '<!DOCTYPE html><html lang="en"><meta http-equiv="refresh" content="0; url={{ link | e }}">'
    '<title>Descent Explorer</title><link rel="icon" href="data:,"></html>'
)
