"""From measurements and models to figures, scores and findings."""
