"""Fibre protection: the search behind `groom`, the model behind `milp`, and resource scaling."""
