"""The bicubic Hermite plate of Bogner, Fox and Schmit, with the twist as a fourth unknown at each corner."""

from femsolve.elements.plate import RIGID_TERMS, Formulation

FORMULATION = Formulation((*RIGID_TERMS, *((i, j) for i in range(4) for j in range(4) if i + j > 1)))
