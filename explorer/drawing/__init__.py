"""The drawing layer: pages and charts as plain data, and what draws those in a browser or for print."""
