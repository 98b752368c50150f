"""Methods for the eigenvalue problem. BLAS and LAPACK do their work, so they are plain NumPy."""
