"""Regrooming: annealing on the demands' paths by ruin and recreate."""
