"""Running methods: stopping, timing and recording, and the reference optimum that gaps are measured from."""
