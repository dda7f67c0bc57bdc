"""Plots that move while the lab runs: in a window where there is a display, and else in the terminal."""
