"""Pictures of the problem itself, with the racers on them. They are plain data, and are made in workers."""
