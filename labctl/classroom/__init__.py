"""The supervisor's overview of many groups' runs."""
