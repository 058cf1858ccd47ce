"""The process around the command line: how it starts and how it ends."""

import gc
import os
import signal
import sys

_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def _keep_freed_memory() -> None:
    """glibc hands each large array back to the system, and pays for every page again with the next."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            trim_threshold, mmap_threshold = -1, -3
            mallopt(trim_threshold, 128 << 20)
            mallopt(mmap_threshold, 32 << 20)


def _defer_unused_numpy() -> None:
    """Importing scipy touches every submodule of numpy. Its Fortran wrapper and test tools take a tenth of a run."""
    from importlib import util

    import numpy

    for name in ("f2py", "testing"):
        spec = util.find_spec(f"numpy.{name}")
        if spec and spec.loader and spec.name not in sys.modules:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def main() -> None:
    # numpy and scipy each bring a BLAS whose threads spin while the other works. femsolve uses the cores itself.
    if not any(name in os.environ for name in _THREAD_SETTINGS):
        os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    _keep_freed_memory()
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        gc.disable()  # imports make many objects and no garbage
        _defer_unused_numpy()
        from femsolve.cli import command_line

        status = command_line(sys.argv[1:])
    except KeyboardInterrupt:
        sys.stderr.write("\nfemsolve: interrupted; earlier results are untouched\n")
        status = 128 + signal.SIGINT
    gc.freeze()  # nor is there any worth collecting at exit
    sys.exit(status)


if __name__ == "__main__":
    main()
