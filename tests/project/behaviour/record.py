"""The file of recorded answers: a line for each case, with the releases that agree together."""

import json
from pathlib import Path

PATH = Path(__file__).with_name("recorded.json")


def load():
    """For each case, the answer of each release."""
    return {
        name: {release: x for releases, x in answers.items() for release in releases.split()}
        for name, answers in json.loads(PATH.read_text("utf-8")).items()
    }


def save(record):
    lines = []
    for name, answers in record.items():
        agreeing = {}
        for release, answer in sorted(answers.items()):
            agreeing.setdefault(json.dumps(answer), []).append(release)
        grouped = {" ".join(releases): json.loads(text) for text, releases in agreeing.items()}
        lines.append(f"{json.dumps(name)}: {json.dumps(grouped)}")
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
