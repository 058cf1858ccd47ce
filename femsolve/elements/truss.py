"""*TRUSSES: pin-ended bars with mass in every direction. Tension makes one a string."""

from femsolve.elements.bar import bar
from femsolve.elements.contract import Batch, Kind
from femsolve.elements.field import Field
from femsolve.model.structure import Style


def fields(batch: Batch) -> list[Field]:
    across = ("y", "z") if batch.model.space else ("y",)
    return [bar(batch, "axial", "EA", "m"), *(bar(batch, name, "T", "m") for name in across)]


def refusal(style: Style) -> str:
    return "mass=stavrinidis is for beams; here use mass=optimal" if style.mass == "stavrinidis" else ""


KIND = Kind(fields, lambda style, space: ((), ("m", "EA")), ("order",), refusal)
