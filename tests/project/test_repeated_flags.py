"""No flag of any command silently drops an earlier use of itself."""

import argparse

import pytest

from mdbkit.cli.main import COMMANDS, _parser
from mdbkit.cli.parser import CommandParser


def words(action, which):
    """The flag with its first or its second value."""
    value = list(action.choices)[-which] if action.choices else which + 1
    count = action.nargs if isinstance(action.nargs, int) else 1
    return [*action.option_strings[-1:], *[str(value)] * count]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_repeated_flag_adds_or_warns(name, caplog):
    commands = next(x for x in _parser(name)._actions if x.nargs == argparse.PARSER)
    command = commands.choices[name]
    for part in (*command._actions, *command._mutually_exclusive_groups):
        part.required = False
    for flag in (x for x in command._actions if x.option_strings and x.nargs != 0):
        first, second = words(flag, 0), words(flag, 1)
        caplog.clear()
        one, two, _ = (
            getattr(command.parse_args(given), flag.dest)
            for given in (first, second, first + first)
        )
        assert not caplog.text
        both = getattr(command.parse_args(first + second), flag.dest)
        if caplog.text:
            assert both == two and f"{first[0]} was given more than once" in caplog.text
        else:
            assert isinstance(both, list) and both == one + two, first[0]


def test_a_list_replaces_its_default_and_then_grows():
    parser = CommandParser()
    parser.add_argument("--seeds", nargs="+", default=["0"])
    assert parser.parse_args(["--seeds", "1", "2", "--seeds", "3"]).seeds == ["1", "2", "3"]
    assert parser.parse_args(["--seeds", "4"]).seeds == ["4"]
