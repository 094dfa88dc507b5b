"""Stable routing: one routing for all time, with bundles that are resized (Aparicio-Pardo et al.)."""
