"""Reconfiguration that reduces delay overfulfilment (IFIP LNCS 11616).

A demand's overfulfilment, or slack, is the share of its delay limit that its route leaves unused.
A circuit holds 1. Equation numbers are the paper's.
"""
