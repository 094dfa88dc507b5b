"""Stable routing with virtual-topology capacity adjustment, or SR-VTCA (Aparicio-Pardo et al.).

Its heuristic is DSRA, the dominant stable routing algorithm. Its rival is full reconfiguration
(FR), which may change routes too. A lightpath holds 1. Equation numbers are the paper's.
"""
