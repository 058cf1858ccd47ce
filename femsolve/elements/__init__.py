"""The element library: model arrays in, stacks of small matrices out. docs/architecture.md shows how to add one."""

from femsolve.elements import beam, plate_conforming, plate_inverse, plate_mzc, shaft, truss
from femsolve.elements.contract import Kind
from femsolve.elements.plate import Formulation

# By the name of their card.
KINDS: dict[str, Kind] = {
    "BEAMS": beam.KIND,
    "TRUSSES": truss.KIND,
    "SHAFTS": shaft.KIND,
}

# By the value of element=; the first is the default.
PLATE_ELEMENTS: dict[str, Formulation] = {
    "conforming": plate_conforming.FORMULATION,
    "mzc": plate_mzc.FORMULATION,
    "inverse": plate_inverse.FORMULATION,
}
