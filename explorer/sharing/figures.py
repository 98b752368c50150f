"""The plots as one picture with the settings, and the report that is built around it."""

from collections.abc import Sequence

from explorer.drawing import printing
from explorer.drawing.chart import Chart
from explorer.drawing.formatting import escape, number_text
from explorer.drawing.theme import static, variables
from explorer.race.outcome import Curve, Outcome
from explorer.setup import recipe
from explorer.sharing.results import table
from explorer.sharing.script import script


def settings_text(outcome: Outcome) -> str:
    values = outcome.settings
    names = dict.fromkeys(
        [
            *(name for name in recipe.relevant(values) if name != "dataset"),
            "tol",
            *["rtol"] * bool(values.get("rtol")),
            "max_passes",
            "seed",
            "seeds",
            "start",
        ]
    )
    shown = {name: number_text(v) if type(v := values[name]) is float else str(v)[:60] for name in names}
    return ", ".join(f"{name}={value}" for name, value in shown.items())


def picture(outcome: Outcome, curves: Sequence[Curve], charts: Sequence[Chart], kind: str) -> bytes:
    """Return the charts as "svg", "pdf" or "png", under the race's settings and above each racer's remarks."""
    remarks = "\n".join(f"{curve.label}: {curve.remark}" for curve in curves if curve.remark)
    return printing.render(charts, kind, f"{outcome.caption[:170]}\n{settings_text(outcome)}", remarks)


def report(outcome: Outcome, curves: Sequence[Curve], charts: Sequence[Chart]) -> bytes:
    """One HTML file that needs no network and no script."""
    svg = picture(outcome, (), charts, "svg").decode()
    best, colours = outcome.optimum, ";".join(f"{name}:{value}" for name, value in variables(dark=False).items())
    known = "as given" if best and best.kind == "given" else f"to within {outcome.floor:.0e}"
    standing = f"F* = {best.value:.12g}, {known}. " if best and best.kind != "none" else ""
    notes = " ".join([*outcome.problem.data.notes, *outcome.problem.notes, best.message if best else ""])
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{escape(outcome.caption)}</title>
<style>{static("text.css")}
body {{ {colours}; background: white; font: 15px/1.5 system-ui, sans-serif; max-width: 80em; margin: 2em auto; }}
h2 {{ margin-top: 1.5em; }} svg {{ width: 100%; height: auto; }}
pre {{ overflow: auto; padding: 1em; background: var(--de-page); }}</style>
<body><h1>{escape(outcome.caption)}</h1><p>{escape(standing + notes)}</p>
{svg[svg.index("<svg") :]}
<h2>Results</h2><div class="results figures">{table(list(curves), outcome.metric)}</div>
<h2>Settings</h2><p>{escape(settings_text(outcome))}</p>
<h2>To repeat it</h2><pre>{escape(script(outcome))}</pre></body></html>
""".encode()
