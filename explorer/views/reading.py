"""What was understood of an uploaded file."""

import numpy as np

from explorer.widgets import escape
from solvers import Dataset
from solvers.arrays import dense
from solvers.data.files.reading import Reading

CSS = """
.cells { overflow-x: auto; margin-top: 10px; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 3px 10px; text-align: right; border-bottom: 1px solid var(--de-grid); }
th { max-width: 15em; overflow: hidden; text-overflow: ellipsis; }
:is(th, td):first-child { color: var(--de-accent); }
h2, li { overflow-wrap: anywhere; }
ul { margin: 6px 0; padding-left: 20px; }
"""
ROWS, COLUMNS = 10, 12


def preview(reading: Reading, data: Dataset | None, error: str) -> str:
    heading = f"<h2>{escape(reading.name)}</h2>"
    notes = f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in reading.notes[:30])}</ul>"
    if data is None:
        kept = "Your current data and curves are untouched."
        return f'{heading}<p class="error" role="alert">{escape(error)}</p><p class="muted">{kept}</p>{notes}'
    size = f"{reading.format}: {data.n_samples:,} samples × {data.n_features:,} features, {data.density:.1%} nonzero."
    if len(data.classes) == 2:
        counts = (f"{np.sum(data.y == label):,} of class {label:+g}" for label in data.classes)
        targets = f"There are {' and '.join(counts)}."
    elif len(data.classes) == 1:
        targets = f"Every target is {data.y[0]:g}: that is one class, and classification needs two."
    else:
        targets = f"The targets take {len(data.classes):,} values from {data.y.min():g} to {data.y.max():g}, so they "
        targets += "will be fitted as numbers." + " To classify, pick the positive class." * bool(reading.classes)
    names = "".join(f"<th>{escape(name)}</th>" for name in ("target", *data.feature_names[:COLUMNS]))
    more = "<td>…</td>" * (data.n_features > COLUMNS)
    cells = np.column_stack([data.y[:ROWS], dense(data.X[:ROWS, :COLUMNS])])
    rows = "".join(f"<tr>{''.join(f'<td>{value:.6g}</td>' for value in row)}{more}</tr>" for row in cells)
    return (
        f'{heading}<p><b>{size}</b> {targets}</p>{notes}<div class="cells"><table><tr>{names}</tr>{rows}</table></div>'
    )
