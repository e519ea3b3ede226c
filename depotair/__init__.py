"""Emissions of bus, truck and railway depots, for notebooks and other programs."""
