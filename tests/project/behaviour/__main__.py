"""Record what a release answers to every case."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from tests.project.behaviour import record

CHECKOUT = Path(__file__).resolve().parents[3]
# The checkout is on the path only while `tests` is found, so that `mdbkit` is the release.
SCRIPT = """
import json, logging, sys
sys.path.insert(0, sys.argv[1])
import tests
del sys.path[0]
import mdbkit
from tests.project.behaviour.answers import CASES, answer
logging.getLogger("mdbkit").setLevel(logging.ERROR)
print(json.dumps([mdbkit.__file__, mdbkit.__version__, {name: answer(name) for name in CASES}]))
"""


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.project.behaviour", description=__doc__)
    parser.add_argument("python", help="the Python of an environment that has the release")
    command = [parser.parse_args().python, "-P", "-c", SCRIPT, CHECKOUT]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    package, release, answers = json.loads(printed)
    if Path(package).is_relative_to(CHECKOUT / "mdbkit"):
        sys.exit("That Python imports this checkout, not a release.")
    earlier = record.load()
    record.save({name: earlier.get(name, {}) | {release: x} for name, x in answers.items()})
    print(f"Recorded {len(answers)} answers of {release} in {record.PATH}.")


if __name__ == "__main__":
    main()
