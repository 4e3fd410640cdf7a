"""Acts on a message as a user would."""

import argparse
import ast
import re
import shlex

from mdbkit import InputError
from mdbkit.cli.input_options import add_input_options, input_settings
from mdbkit.io import as_graph

PARSER = argparse.ArgumentParser(exit_on_error=False)
add_input_options(PARSER)
SWITCH = r"--(?:no-)?(?:header|two-colour|keep-totals|any-text|merge-alike)"
FLAG = rf"(?:{SWITCH}|--[a-z-]+[ =](?:'[^']*'|[^\s,;]*[^\s,;.]))"
KEYWORD = r"(?<![\w-])[a-z_]+=(?:\[[^\]]*\]|'[^']*'|[\w.-]*\w)"


def options_of(flags):
    settings = input_settings(PARSER.parse_args(shlex.split(flags)))
    return {key: value for key, value in settings.items() if value is not None}


def suggestions(message):
    """Each set of options that the message offers."""
    for flags in re.findall(rf"{FLAG}(?: {FLAG})*", message):
        try:
            yield options_of(flags)
        except argparse.ArgumentError:
            continue
    for keywords in re.findall(rf"{KEYWORD}(?:, {KEYWORD})*", message):
        call = ast.parse(f"f({keywords})", mode="eval").body
        yield {word.arg: ast.literal_eval(word.value) for word in call.keywords}


def attempt(data, **options):
    """The graph, or None if it is refused; and the messages."""
    try:
        graph = as_graph(data, **options)
    except InputError as error:
        return None, [str(error)]
    return graph, graph.source["warnings"]


def follow(data, is_right, options, steps=2):
    """The fewest messages to act on before the graph is right with no warning; None if no way."""
    graph, messages = attempt(data, **options)
    if not messages:
        return 0 if is_right(graph) else None
    offers = [more for text in messages for more in suggestions(text)] if steps else []
    found = (follow(data, is_right, options | more, steps - 1) for more in offers)
    return min((count + 1 for count in found if count is not None), default=None)
