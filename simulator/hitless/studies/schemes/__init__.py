"""Dynamic circuits under different IP routing schemes (Chamania and Jukan).

A circuit is either a boost, beside a fixed link, or a new link. A bypass is a new link that the
routing protocol does not see. Volumes are whole Mbit/s. Equation numbers are the paper's.
"""
