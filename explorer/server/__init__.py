"""Being a server: who gets a tab, how its connection lasts, and how the processes share the work and end."""
