"""Ruin of a surplus that earns a random income and then pays a random claim, over and over.

Renewal arrivals and sickness insurance are both of this form, and share these solvers.
"""
