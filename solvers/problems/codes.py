"""The numbers by which kernels know a loss or the shape of a penalty. Cached kernels hold them: never renumber."""

CALLED = -1
"""No compiled branch: the kernels call back into Python, which is slower but gives the same iterates."""

LOGISTIC, SQUARED, SQUARED_HINGE, HUBER, PHASE_RETRIEVAL, HINGE = range(6)
CONVEX, CAPPED_MIN, CAPPED_MAX, MCP, LOG_SUM, L0, L1_BALL, SIMPLEX = range(8)
