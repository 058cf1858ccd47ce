"""The process around the command line: how it starts and how it ends."""

import gc
import os
import signal
import sys

_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def main() -> None:
    # numpy and scipy each bring a BLAS whose threads spin while the other works. femsolve uses the cores itself.
    if not any(name in os.environ for name in _THREAD_SETTINGS):
        os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        gc.disable()  # imports make many objects and no garbage
        from femsolve.cli import command_line

        status = command_line(sys.argv[1:])
    except KeyboardInterrupt:
        sys.stderr.write("\nfemsolve: interrupted; earlier results are untouched\n")
        status = 128 + signal.SIGINT
    gc.freeze()  # nor is there any worth collecting at exit
    sys.exit(status)


if __name__ == "__main__":
    main()
