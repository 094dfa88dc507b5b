"""Stable routing with capacity adjustment (Aparicio-Pardo et al.). A lightpath holds 1."""
