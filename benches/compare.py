"""Times cicatrix beside other programs, and prints the results in Markdown.

Run it with `make compare`, on an idle machine. `small` and `large` are the notched beam against OpenSees,
and `arch` is the elastic arch dam against CalculiX.
"""

import os

import arch
import calculix
import opensees
import timing


def main() -> None:
    cases = [*opensees.CASES, "arch"]
    parser = timing.parser(__doc__)
    parser.add_argument("--case", choices=cases, nargs="+", default=cases, help="default: all")
    arch.add_bricks_option(parser)
    about = "of both programs on the arch dam (default: one for each core)"
    parser.add_argument("--threads", type=int, default=os.cpu_count(), help=about)
    given = parser.parse_args()
    print(timing.hardware(), flush=True)
    for case in given.case:
        if case == "arch":
            calculix.compare(given.binary, arch.Dam(*given.bricks), given.threads, given.repeats)
        else:
            opensees.compare(given.binary, case, given.repeats)


if __name__ == "__main__":
    main()
