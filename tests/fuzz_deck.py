"""Coverage-guided fuzzing of the deck reader: fuzz_deck.py SECONDS. A failing input is saved under build/fuzz/."""

import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["femsolve"]):
    import mutation

    from femsolve import limits

# With the real limits, legal decks of a million elements would take up the time.
limits.NODES = limits.FREQUENCY_LINES = limits.TIME_STEPS = 20_000
warnings.simplefilter("error")

folder = Path(__file__).resolve().parent.parent / "build" / "fuzz"
(folder / "corpus").mkdir(parents=True, exist_ok=True)
for seed in range(200):
    (folder / "corpus" / f"seed{seed}").write_bytes(mutation.mutated(seed))
flags = [
    f"-max_total_time={sys.argv[1]}",
    "-timeout=10",
    "-max_len=3000",
    f"-artifact_prefix={folder}/",
    "-print_final_stats=1",
]
atheris.Setup([sys.argv[0], *flags, str(folder / "corpus")], mutation.check_text)
atheris.Fuzz()
