"""A method-of-moments solver for stacks of rings. docs/fullwave.md explains the method.

Lengths are in mm throughout this package, and wavenumbers in rad/mm.
"""
