"""The fraud study of the paper. Run it from the checkout as `python -m examples.fraud`."""
