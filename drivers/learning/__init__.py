"""Drafts a rotator's profile from a log of another program turning it."""
