"""Schedules: windows of block shapes, searched one round each."""
