"""Each export read back with its field's library."""

import meshio
import numpy as np
import pytest
import pyuff
import scipy.io
from helpers import DECKS, ROOT, cli, close, close_to_peak, oscillator, table, written
from textbook import Frame

from femsolve.output import extras

SAVED = sorted((ROOT.parent / "shared" / "real-decks").glob("*_mkr.mat"))


@pytest.fixture
def frame(tmp_path):
    frame = Frame([(0, 0), (1, 2), (3, 2.5)])
    frame.beam(1, 2, 3, 400, 7, 0.1, 0.002)
    frame.beam(2, 3, 2, 300, 5, 0.2, 0.001)
    frame.spring(3, 0, 30, 50, 0.4)
    frame.lumped(3, 2, 0.3)
    frame.hold(1, "x", "y")
    cards = (
        "*MODES count=3|*STATIC|force 3 y 1|*FRF to=2 points=7|force 3 y 1|"
        "velocity 2 rz|*TRANSIENT to=1 step=0.2|force 3 y 1|reaction 1 x"
    )
    assert (
        cli(
            written(tmp_path, frame.text + cards, "f.inp"), "-o", tmp_path, "--export", "mat,mtx", "--export", "uff,vtk"
        ).status
        == 0
    )
    return frame


def test_mat(frame, tmp_path):
    saved = scipy.io.loadmat(tmp_path / "f_mkr.mat")
    assert saved["idb"].tolist() == [[8, 9, 1], [2, 3, 4], [5, 6, 7]]
    order = np.ix_(*[[*frame.free, *frame.fixed]] * 2)
    for name, exact in zip("MKR", (frame.M, frame.K, frame.C), strict=True):
        close_to_peak(saved[name], exact[order], 1e-15)


@pytest.mark.parametrize("saved", SAVED, ids=lambda path: path.stem)
def test_mat_against_files_that_the_matlab_programs_saved(saved, tmp_path):
    assert cli(saved.with_name(saved.name.replace("_mkr.mat", ".inp")), "-o", tmp_path, "--export", "mat").status == 0
    ours, theirs = scipy.io.loadmat(tmp_path / saved.name), scipy.io.loadmat(saved)
    np.testing.assert_array_equal(ours["idb"], theirs["idb"])
    for name in "MKR":
        close_to_peak(ours[name], theirs[name], 1e-13)


def test_mtx(frame, tmp_path):
    for name, exact in zip("KCM", frame.partitioned(), strict=True):
        close_to_peak(scipy.io.mmread(tmp_path / f"f_{name}.mtx").toarray(), exact, 1e-15)
    assert (tmp_path / "f_dofs.csv").read_text().startswith("row,node,dof\n1,1,rz\n2,2,x\n")


def test_uff(frame, tmp_path):
    nodes, trace, *modes, frf, history = pyuff.UFF(str(tmp_path / "f.uff")).read_sets()
    assert (list(nodes["y"]), list(trace["nodes"])) == ([0, 2, 2.5], [1, 2, 0, 2, 3])
    exact, shapes = frame.modes()
    close([mode["freq"] for mode in modes], exact[:3] / (2 * np.pi), 5e-6)
    close(abs(modes[1]["r6"]), abs(shapes[[0, 3, 6], 1]), 5e-6)
    assert [
        frf[key] for key in ("func_type", "rsp_node", "rsp_dir", "ref_node", "ref_dir", "ordinate_spec_data_type")
    ] == [4, 2, 6, 3, 2, 11]
    hz = np.linspace(0, 2, 7)
    close(frf["x"], hz, 5e-6)
    close(frf["data"], 2j * np.pi * hz * frame.harmonic(hz, frame.unit(3, "y"))[0][:, 5], 1e-10)
    close(history["data"], table(tmp_path / "transient.csv")["reaction_1_x"], 1e-11)


def test_uff_leaves_out_an_unbounded_line(tmp_path):
    deck = written(tmp_path, (DECKS / "rigid_pole.inp").read_text().replace("points=2", "points=3"))
    assert cli(deck, "-o", tmp_path, "--export", "uff").status == 0
    assert [len(found["x"]) for found in pyuff.UFF(str(tmp_path / "deck.uff")).read_sets()[-2:]] == [3, 2]


def test_vtk(frame, tmp_path):
    mesh = meshio.read(tmp_path / "f.vtu")
    assert mesh.cells_dict["line"].tolist() == [[0, 1], [1, 2]] and mesh.points[2].tolist() == [3, 2.5, 0]
    static = frame.harmonic([0], frame.unit(3, "y"))[0].real.reshape(3, 3)
    close_to_peak(
        np.column_stack([mesh.point_data["static"][:, :2], mesh.point_data["static_rotation"][:, 2]]), static, 1e-12
    )
    close(abs(mesh.point_data["mode_2"][1:, 0]), abs(frame.modes()[1][[1, 4], 1]), 1e-11)


def test_vtk_of_a_plate(tmp_path):
    assert cli(DECKS / "plate_clamped_mzc_4.inp", "-o", tmp_path, "--export", "vtk").status == 0
    assert len(meshio.read(tmp_path / "plate_clamped_mzc_4.vtu").cells_dict["quad"]) == 16


@pytest.mark.parametrize(
    ("flags", "package"),
    [(["--plots", "png"], "matplotlib"), (["--report"], "matplotlib"), (["--export", "uff"], "pyuff")],
)
def test_a_missing_extra_gives_the_install_command(monkeypatch, tmp_path, flags, package):
    monkeypatch.setattr(extras.util, "find_spec", lambda name: None)
    ran = cli(DECKS / "t_frame.inp", "-o", tmp_path / "out", *flags)
    assert ran.status == 2 and f"-m pip install {package}" in ran.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(("load", "denominator"), [("force", 13), ("unbalance", 0)])
def test_uff_calls_a_response_per_force_only_under_a_unit_force(tmp_path, load, denominator):
    deck = written(tmp_path, oscillator() + f"*FRF to=1 points=3|{load} 2 x 1|displacement 2 x")
    assert cli(deck, "-o", tmp_path, "--export", "uff").status == 0
    assert pyuff.UFF(str(tmp_path / "deck.uff")).read_sets()[-1]["orddenom_spec_data_type"] == denominator
