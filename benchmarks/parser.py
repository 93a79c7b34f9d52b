"""How long the parser takes to import, to build and to read a line, in processor time."""

import argparse
import time
from importlib import import_module
from itertools import cycle, islice

from models.profile_files import BUNDLED, load_profile


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--lines", type=int, default=10_000, help="how many lines each profile reads")
    count = options.parse_args().lines
    began = time.process_time()
    labelled = import_module("tests.parsers.labelled")
    print(f"import: {time.process_time() - began:.2f} s")
    lines = [case.words for path in sorted(labelled.FOLDER.glob("*.txt")) for case in labelled.read_cases(path)]
    print(
        f"{len(lines)} different lines, of {sum(len(line.split()) for line in lines) / len(lines):.1f} words on average"
    )
    for name in BUNDLED:
        began = time.process_time()
        parser = labelled.parser_for(load_profile(name))
        built = time.process_time()
        for line in islice(cycle(lines), count):
            parser._read(line)  # past its memory of recent lines
        each_ms = (time.process_time() - built) / count * 1000
        print(f"{name}: built in {built - began:.2f} s, {each_ms:.3f} ms a line")


if __name__ == "__main__":
    main()
