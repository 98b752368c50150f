"""The hinge loss's lambda_max when there is an intercept."""

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints, Matrix


def best_subgradient(X: Matrix, y: Floats, groups: Ints | None) -> Floats:
    """Of the subgradients theta at the best constant, the one with the least largest entry, or group, of X' theta.

    That constant is the larger class's label, so all of that class sit at the kink. Each may take any share of its
    slope between 0 and 1, if the shares add up to the size of the other class. Finding the best is a conic programme.
    """
    import clarabel

    theta, at_kink = -y, y * y.sum() > 0
    if not (count := int(at_kink.sum())):
        return theta
    others, d = len(y) - count, X.shape[1]
    rows = sp.csr_array(X) / (float(abs(X).max()) or 1.0)
    # The unknowns are the shares, z = X' theta up to a factor, and the bound t on z that is to be least.
    unknowns = sp.eye_array(count + d + 1, format="csr")
    shares, z, t = unknowns[:count], unknowns[count:-1], unknowns[[-1]]
    parts = [
        (clarabel.ZeroConeT, sp.csr_array(shares.sum(axis=0)[None]), np.array([others])),
        (clarabel.ZeroConeT, rows[at_kink].T @ shares + z, rows[~at_kink].sum(axis=0)),
        (clarabel.NonnegativeConeT, sp.vstack([shares, -shares]), np.repeat([1.0, 0.0], count)),
    ]
    if groups is None:
        each = t[np.zeros(d, int)]
        parts.append((clarabel.NonnegativeConeT, sp.vstack([z - each, -z - each]), np.zeros(2 * d)))
    else:
        for members in (np.flatnonzero(groups == j) for j in np.unique(groups)):
            parts.append((clarabel.SecondOrderConeT, -sp.vstack([t, z[members]]), np.zeros(1 + len(members))))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-12, 1e-11, 1e-11
    found = clarabel.DefaultSolver(
        sp.csc_matrix(unknowns.shape),
        t.toarray().ravel(),
        sp.csc_matrix(sp.vstack([matrix for _, matrix, _ in parts])),
        np.concatenate([limits for _, _, limits in parts]).astype(float),
        [cone(len(limits)) for cone, _, limits in parts],
        settings,
    ).solve()
    # Any admissible shares give an l1 at which the solution is zero, so an inexact answer errs on the safe side.
    chosen = np.clip(np.nan_to_num(found.x[:count]), 0.0, 1.0)
    excess = chosen.sum() - others
    room = chosen if excess > 0 else 1 - chosen
    theta[at_kink] *= chosen - excess * room / room.sum()
    return theta


def at_least(X: Matrix, y: Floats) -> float:
    """A lower bound on lambda_max: how steeply the loss falls along two likely directions, per unit of l1 norm."""
    smaller = y * (y.sum() or 1.0) < 0
    across, others = X.T @ np.where(smaller, 1 / smaller.sum(), -1 / (~smaller).sum()), int(smaller.sum())
    slopes = [0.0]
    for direction in (across, across * (np.abs(across) == np.abs(across).max())) if across.any() else ():
        margins = X @ direction / np.abs(direction).sum()
        slopes.append((margins[smaller].sum() - np.sort(margins[~smaller])[-others:].sum()) / len(y))
    return float(max(slopes))
