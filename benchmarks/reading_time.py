"""Looks for a text whose reading takes more than linear time. Exits with 1 if it finds one.

python benchmarks/reading_time.py                  # every pattern and reader
python benchmarks/reading_time.py patterns paste   # only these
"""

import argparse
import sys

from pumping.growth import growth, slowest
from pumping.patterns import all_uses
from pumping.pumps import pumps_for
from pumping.readers import READERS


def steep_patterns() -> int:
    uses, found = all_uses(), 0
    for use in uses:
        pumps = slowest(use.run, pumps_for(use.pattern), count=8)
        if steep := next((p for p in pumps if growth(use.run, p, 20_000, 0.01, 1)[1]), None):
            print(f"  STEEP {use.file}:{use.line} on {steep}", flush=True)
            found += 1
    print(f"patterns: {found} of {len(uses)} are steep", flush=True)
    return found


def steep_texts(name: str, longest: int, most: float) -> int:
    reader, found, times = READERS[name], 0, []
    length = min(reader.longest, longest)
    for pump in reader.pumps:
        seconds, is_steep = growth(reader.read, pump, length, 0.25, most)
        times.append((seconds, pump))
        if is_steep:
            print(f"  STEEP {seconds:.2f} s on {pump}", flush=True)
            found += 1
    print(f"{name}: {found} of {len(times)} texts of {length:,} characters are steep. The slowest:")
    for seconds, pump in sorted(times, reverse=True)[:3]:
        print(f"  {seconds:.2f} s on {pump}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", help=f"of: patterns, {', '.join(READERS)}")
    parser.add_argument("--longest", type=int, default=400_000, help="characters in a text")
    parser.add_argument("--most", type=float, default=4.0, help="seconds for one text")
    options = parser.parse_args()
    found = [
        steep_patterns() if name == "patterns" else steep_texts(name, options.longest, options.most)
        for name in options.names or ["patterns", *READERS]
    ]
    sys.exit(any(found))


if __name__ == "__main__":
    main()
