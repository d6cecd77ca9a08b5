"""Checks the compiler against `lqc eval` on many random typed programs, and prints each fault, cut down.

python tests/fuzz_typed.py --count 10000
"""

import argparse
import gc
import sys
import traceback
from collections import Counter

import lqc

from support.random_typed.agreement import TooLargeError, check_agreement, check_refusal, random_routes
from support.random_typed.programs import RandomProgram
from support.random_typed.shrink import shrink


def fault_of(check, *arguments):
    """None, or the kind of fault and its description."""
    try:
        check(*arguments)
    except TooLargeError:
        return "too large to judge", ""
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = f"error[{error.code}]" if isinstance(error, lqc.LqcError) else type(error).__name__
        return f"{kind} in {place.name}", str(error)
    return None


def cut_down(text, routes, kind):
    routes = [next(route for route in routes if fault_of(check_agreement, text, [route]))]
    text = shrink(text, lambda smaller: (fault_of(check_agreement, smaller, routes) or [None])[0] == kind)
    return f"{routes[0]}\n{text}{fault_of(check_agreement, text, routes)[1]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many programs to judge")
    parser.add_argument("--shrink", type=int, default=2, help="how many faults of each kind to cut down")
    parser.add_argument("--level-2", type=float, default=0.08, help="the share that is compiled with -O2, not -O1")
    arguments = parser.parse_args()
    gc.set_threshold(200_000)
    tally, faults = Counter(), Counter()
    judged, seed = 0, arguments.first - 1
    while judged < arguments.count:
        seed += 1
        program = RandomProgram(seed)
        routes = list(random_routes(seed, program.text, arguments.level_2))
        match fault_of(check_agreement, program.text, routes):
            case None:
                tally["agree"] += 1
            case ("too large to judge" as kind, _):
                tally[kind] += 1
            case (kind, description):
                faults[kind] += 1
                small = faults[kind] <= arguments.shrink
                print(
                    f"seed {seed}: {kind}: {cut_down(program.text, routes, kind) if small else description[:200]}",
                    flush=True,
                )
        judged = seed + 1 - arguments.first - tally["too large to judge"]
        if seed % 500 == 499:
            print(f"{judged:,} judged", file=sys.stderr, flush=True)
        if seed % 4 == 0 and (spoiled := program.spoiled()):
            if fault := fault_of(check_refusal, spoiled):
                faults[fault[0]] += 1
                print(f"seed {seed}, spoiled: {fault[0]}: {fault[1]}", flush=True)
            else:
                tally["spoiled and refused"] += 1
    for kind, count in (tally + faults).items():
        print(f"{count:>7,}  {kind}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
