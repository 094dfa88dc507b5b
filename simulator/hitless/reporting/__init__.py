"""Figures and pages made from stored results.

A report consists of parts: findings, which are sentences, and exhibits, which are tables or figures
(`exhibits.py`). Each topic yields its own from a campaign: `ladder`, `dimensioning`, `operation`
and `thesis`. Most figures are a `Chart`. `pages.py` puts the parts of each kind of folder together.
"""
