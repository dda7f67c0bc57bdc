"""labctl's own store: the run folder and what it holds."""
