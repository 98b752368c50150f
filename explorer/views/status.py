"""Two lines above the plots: which problem is on show, and whatever the user should know about it."""

from explorer import form
from explorer.model import recipe
from explorer.model.state import State
from explorer.widgets import escape


def status_line(state: State) -> form.Node:
    source = state.outcome or state.preview
    caption = f"<b>{escape(source.caption)}</b>" if source else "&nbsp;"
    best = state.outcome.optimum if state.outcome else None
    if best and best.kind != "none":
        standing = f"duality gap {best.gap:.0e}" if best.kind == "certified" else "an estimate"
        standing = "exact to rounding" if best.kind == "certified" and best.gap == 0 else standing
        caption += f' <span class="muted">· F* = {best.value:.10g} ({standing})</span>'
    return form.text(f'<div>{caption}</div><div role="status">{_message(state)}</div>', "status-line")


def _message(state: State) -> str:
    outcome = state.outcome
    if state.error:
        return f'<span class="error">{escape(state.error)}</span>'
    messages = [state.notice, state.activity]
    if outcome and state.preview and recipe.key(outcome.settings) != recipe.key(state.preview.settings):
        messages.append("The settings have changed. The next race will use them.")
    elif outcome and outcome.optimum:
        messages.append(outcome.optimum.message)
    messages += state.preview.notes if state.preview else ()
    return f'<span class="muted">{escape(" ".join(filter(None, messages)))}</span>'
