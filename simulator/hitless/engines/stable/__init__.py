"""Stable routing: one routing for all time, with resized bundles (Aparicio-Pardo et al.)."""
