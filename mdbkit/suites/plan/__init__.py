"""From a `[grid]` table to its cases and its pipelines."""
