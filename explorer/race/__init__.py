"""A race: the runs that advance in step, their curves, and the state of the page that shows them."""
