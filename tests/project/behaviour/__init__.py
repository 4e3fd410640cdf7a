"""What each release gave for ordinary inputs and calls. `test_behaviour.py` holds us to it.

A case is a named function of no arguments, run in an empty folder: see `files.py`, `objects.py`,
`calls.py`, `commands.py` and `extensions.py`. `recorded.json` has each release's answers, and
`corrections.toml` names those that were changed on purpose.

To add a release, install it with its `test` extra in an environment of its own, and run

    python -m tests.project.behaviour THAT_ENVIRONMENT/bin/python

After adding or changing a case, do so for every release.
"""
