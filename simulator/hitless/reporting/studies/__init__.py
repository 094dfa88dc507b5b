"""Figures, findings and published claims of the related papers' studies."""
