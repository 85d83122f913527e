"""Time stablefit beside its peers, on one thread: python benchmarks/run.py [case ...]."""

import os
import sys
import warnings


def main() -> None:
    os.environ |= dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    from cases import CASES  # after the line above, which NumPy reads as it loads
    from timing import HEADER, markdown

    warnings.filterwarnings("ignore", module="pinball")
    print(HEADER)
    for case in CASES:
        if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for row in case():
                print(markdown(row), flush=True)


if __name__ == "__main__":
    main()
