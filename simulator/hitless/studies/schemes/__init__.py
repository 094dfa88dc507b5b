"""Dynamic circuits under different IP routing schemes (Chamania and Jukan).

Volumes are whole Mbit/s. Equation numbers are the paper's.
"""
