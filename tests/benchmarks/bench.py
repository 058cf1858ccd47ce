"""Whole-process benchmarks, each beside its peer in the same run: bench.py [CASE ...].

Runs alternate with their peer's and the fastest of each is reported, since a shared machine only ever adds time.
The exit status is 1 if an answer disagrees with its peer's. A missed speed target is printed, and is no failure.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import models
import numpy as np

HERE = Path(__file__).resolve().parent
DECKS = HERE.parent.parent / "decks"
FEMSOLVE = str(Path(sys.executable).with_name("femsolve"))
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # the SciPy baseline is faster that way too
disagreements = []


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def timed(*command, env=None):
    # A child's peak memory starts from its parent's, so a small process stands between.
    meter = "import os,sys,time; t=time.perf_counter(); p=os.posix_spawn(sys.argv[1],sys.argv[1:],os.environ); "
    meter += "_,s,u=os.wait4(p,0); print(time.perf_counter()-t,u.ru_maxrss*1024/1e6); sys.exit(s!=0)"
    run = subprocess.run(
        [sys.executable, "-S", "-c", meter, *map(str, command)],
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
    )
    if run.returncode:
        sys.exit(f"{command} failed:\n{run.stderr}")
    return Cost(*map(float, run.stdout.split()[-2:]))


def fastest(rounds, *runs):
    return [min(costs) for costs in zip(*([run() for run in runs] for _ in range(rounds)), strict=True)]


def ours(text, *flags, name="deck"):
    Path(f"{name}.inp").write_text(text)

    def run():
        subprocess.run(["rm", "-rf", name], check=True)
        return timed(FEMSOLVE, f"{name}.inp", "-o", name, *flags)

    return run


def peer(name, *arguments):
    return lambda: timed(
        sys.executable, HERE / f"peer_{name}.py", f"{name}.npy", *arguments, env=ONE_THREAD if name == "scipy" else None
    )


def column(file, name, folder="deck"):
    return np.genfromtxt(Path(folder, file), delimiter=",", names=True)[name]


def agree(what, difference, allowed):
    print(f"    {what}: differ by {difference:.1e} (allowed {allowed:g})")
    if not difference <= allowed:
        disagreements.append(what)


def same_modes(*peers):
    if not json.loads(Path("deck/summary.json").read_text())["modes_complete"]:
        disagreements.append("modes not confirmed")
    for name in peers:
        agree(
            f"frequencies against {name}",
            abs(column("frequencies.csv", "frequency_hz") / np.load(f"{name}.npy") - 1).max(),
            1e-7,
        )


def target(text, value, met):
    print(f"    {text}: {value:,.2f} {'(met)' if met else '(MISSED)'}", flush=True)


def against_opensees(bays, storeys, deep, times, rounds):
    own = ours(models.deck(models.frame(bays, storeys, deep)), "--modes", 20)
    names = ["opensees"] + ["scipy"] * (not deep)
    peers = [peer("opensees", bays, storeys, deep, 4), peer("scipy", bays, storeys)][: len(names)]
    cost, *others, again = fastest(rounds, own, *peers, own)
    cost = min(cost, again)
    dofs = json.loads(Path("deck/summary.json").read_text())["free_dofs"]
    print(
        f"20 modes, {dofs:,} DOFs{' in space' * bool(deep)}: femsolve {cost}; "
        + "; ".join(map("{} {}".format, names, others))
    )
    same_modes(*names)
    target(
        f"speed over OpenSeesPy's, at least {times}",
        others[0].seconds / cost.seconds,
        others[0].seconds >= times * cost.seconds,
    )
    return cost


def small():
    cost = against_opensees(30, 40, 0, 7, 3)
    target("MB, under 200", cost.megabytes, cost.megabytes < 200)


def medium():
    cost = against_opensees(100, 100, 0, 15, 2)
    target("MB, under 600", cost.megabytes, cost.megabytes < 600)


def space():
    against_opensees(8, 12, 8, 10, 2)


def large():
    cost, baseline = fastest(2, ours(models.deck(models.frame(220, 220)), "--modes", 20), peer("scipy", 220, 220))
    print(f"20 modes, 1,019,040 DOFs: femsolve {cost}; scipy {baseline}")
    same_modes("scipy")
    target("speed over the baseline's, above 1", baseline.seconds / cost.seconds, cost.seconds < baseline.seconds)
    target("MB, under 2,500", cost.megabytes, cost.megabytes < 2500)


def damped_frame():
    frame = models.frame(30, 40)
    return models.deck(frame) + f"*DAMPING on=all\n{models.ALPHA} {models.BETA}\n", frame.roof + 1


def frf():
    text, roof = damped_frame()
    text += "*DAMPERS\n" + "".join(f"1 {i + 1} {j + 1} x {models.DAMPER}\n" for i, j in models.dampers(30, 40))
    card = f"*FRF from=0 to=4 points=2001\nforce {roof} x 1\ndisplacement {roof} x\n"
    cost, modal = fastest(3, ours(text + card), ours(text, "--modes", 20, name="modal"))
    found = column("frf.csv", f"displacement_{roof}_x_re") + 1j * column("frf.csv", f"displacement_{roof}_x_im")
    lines = np.union1d(np.arange(0, 2001, 50), np.argmax(abs(found)))
    direct = peer("scipy", 30, 40, *column("frf.csv", "frequency_hz")[lines])()
    print(
        f"FRF, 2,001 lines, 25,680 DOFs: femsolve {cost}; its modal run "
        f"{modal}; scipy on {len(lines)} of the lines {direct}"
    )
    agree(
        "FRF against a sparse LU per line, over the peak",
        abs(found[lines] - np.load("scipy.npy")).max() / abs(found).max(),
        1e-8,
    )
    target("time over the modal run's, at most 3", cost.seconds / modal.seconds, cost.seconds <= 3 * modal.seconds)


def transient():
    text, roof = damped_frame()
    card = f"*TRANSIENT to=20 step=0.002\nforce {roof} x {{1e5*sin(5*t)*(1-exp(-t*t))}}\ndisplacement {roof} x\n"
    cost, other = fastest(1, ours(text + card), peer("opensees", 30, 40, 0, 4, 1000, 0.002))
    *history, per_step = np.load("opensees.npy")
    whole = other.seconds + 9000 * per_step
    print(
        f"10,000 steps, 25,680 DOFs: femsolve {cost}; opensees on 1,000 "
        f"steps {other}, which makes {whole:.0f} s for all"
    )
    found = column("transient.csv", f"displacement_{roof}_x")[:1001]
    agree("history against Newmark's method, over the peak", abs(found - history).max() / abs(found).max(), 1e-4)
    target("speed over OpenSeesPy's, at least 10", whole / cost.seconds, whole >= 10 * cost.seconds)


def cold():
    cost, bare = fastest(
        15, ours((DECKS / "t_frame.inp").read_text()), lambda: timed(sys.executable, "-c", "import scipy.sparse.linalg")
    )
    print(f"T-frame, cold: femsolve {cost}; importing scipy.sparse.linalg {bare}")
    target("time over the import's, at most 1.4", cost.seconds / bare.seconds, cost.seconds <= 1.4 * bare.seconds)


def plate():
    text = (DECKS / "plate_clamped_conforming_8.inp").read_text().split("*MODES")[0].replace("divide=8", "divide=100")
    (cost,) = fastest(2, ours(text, "--modes", 20))
    print(f"20 modes, a plate of 100 x 100 elements: femsolve {cost}")
    same_modes()
    agree(
        "first frequency against a polynomial Ritz solution",
        abs(column("frequencies.csv", "omega_rad_s")[0] / 35.985191 - 1),
        1e-7,
    )


def cases():
    text = (DECKS / "t_frame_full.inp").read_text().replace("4e6", "{k}") + "*PARAMETERS\nk = 4e6\n"
    one = ours(text)

    def thousand():
        subprocess.run(["rm", "-rf", "study"], check=True)
        return timed(FEMSOLVE, "sweep", "deck.inp", "--set", "k=4e3:4e6:1000", "-o", "study")

    (single,), (cost,) = fastest(5, one), fastest(2, thousand)
    print(f"A sweep of 1,000 T-frames: {cost}; one cold run {single}")
    agree(
        "its last case against the published value",
        abs(column("sweep.csv", "f1_hz", "study")[-1] / 32.6029381 - 1),
        2e-9,
    )
    target("time over one run's, at most 40", cost.seconds / single.seconds, cost.seconds <= 40 * single.seconds)


def scaling():
    chain = "*NODES\n1 0 0\n2 1 0\n*{}\n1 1 2 1 divide={}\n*PROPERTIES\n1 1 1 1\n*SUPPORTS\nall {}\n1 clamped\n"
    pairs = {
        "rod, 100,000 to 1,000,000 DOFs, 20 modes": ([chain.format("TRUSSES", n, "y") for n in (10**5, 10**6)], 20),
        "beam, 20,000 to 200,000 DOFs, 20 modes": ([chain.format("BEAMS", n, "x") for n in (10**4, 10**5)], 20),
        "frame, 25,680 to 255,465 DOFs, 20 modes": (
            [models.deck(models.frame(*n)) for n in ((30, 40), (105, 115))],
            20,
        ),
        "frame, 2,580 to 25,680 DOFs, 500 modes": ([models.deck(models.frame(*n)) for n in ((12, 10), (30, 40))], 500),
    }
    for label, (decks, count) in pairs.items():
        low, high = fastest(2, *(ours(text, "--modes", count, name=f"size{k}") for k, text in enumerate(decks)))
        print(f"Ten times the DOFs, {label}: {low}, then {high}")
        growth = max(high.seconds / low.seconds, high.megabytes / low.megabytes)
        target("growth of time and memory, about 12 at most", growth, growth <= 12)


CASES = {case.__name__: case for case in (cold, small, medium, large, space, frf, transient, plate, cases, scaling)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"unknown case {', '.join(unknown)}; there are {', '.join(CASES)}")
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for chosen in sys.argv[1:] or CASES:
            CASES[chosen]()
    print(f"{len(disagreements)} disagreements, {time.perf_counter() - started:.0f} s")
    sys.exit(bool(disagreements))
