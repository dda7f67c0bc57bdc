"""The shipped experiment, antennas and rotator profiles."""
