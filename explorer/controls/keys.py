"""Keyboard shortcuts."""

import param
from panel.reactive import ReactiveHTML


class Keys(ReactiveHTML):
    """Reports R, P, S, Space and Escape as "count:key", unless they were meant for a control."""

    enabled = param.Boolean(True)
    pressed = param.String("")

    _template = "<span></span>"
    _scripts = {  # noqa: RUF012
        "render": """
            let count = 0
            state.listener = (event) => {
              const key = event.key.toLowerCase(), target = event.composedPath()[0]
              const typing = ["INPUT", "SELECT", "TEXTAREA"].includes(target.tagName)
              const pressing = key === " " && target !== document.body
              if (!data.enabled || typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return
              if (["r", "p", "s", " ", "escape"].includes(key)) {
                event.preventDefault()
                data.pressed = `${++count}:${key}`
              }
            }
            document.addEventListener("keydown", state.listener)
        """,
        "remove": 'document.removeEventListener("keydown", state.listener)',
    }
