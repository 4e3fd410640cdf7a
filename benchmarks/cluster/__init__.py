"""Dask workers against local threads, and a simulation of larger clusters."""
