"""Stochastic ADMM for the graph-guided fused lasso: DAVIS-ADMM and its rivals."""
