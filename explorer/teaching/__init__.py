"""What the teaching pages show: lessons, the papers' experiments, paths in a plane and studies of L."""
