"""An axisymmetric finite-element model of a vessel's wall where its jacket is welded on, in mm and MPa."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import skfem
from scipy.spatial import Delaunay, KDTree

from reliakit.arrays import Array
from reliakit.errors import InputError, positive


@dataclass(frozen=True)
class Jacket:
    """A shell inside a pressurised jacket, which a flat ring closes. z = 0 is the jacket's plane of symmetry.

    The welds are rounded to `fillet`, because the stress at a sharp corner has no limit as the mesh is refined.
    """

    wall: float = 6.0
    diameter: float = 445.0  # outside the shell, which corrodes from within
    length: float = 250.0
    gap: float = 30.0
    jacket_wall: float = 6.0
    ring: float = 10.0
    fillet: float = 4.0
    overhang: float = 150.0  # of shell beyond the ring
    pressure: float = 1.2
    modulus: float = 2.12e5
    poisson: float = 0.3

    def __post_init__(self) -> None:
        for one in fields(self):
            positive(one.name, getattr(self, one.name))
        if 2 * self.fillet >= min(self.gap, self.length, self.overhang) or 2 * self.wall >= self.diameter:
            raise InputError("the fillets must fit in the gap, and the wall within the diameter")
        if self.poisson >= 0.5:
            raise InputError(f"poisson must be below 0.5, not {self.poisson}")

    def outline(self, segments: int) -> Array:
        """The corners (r, z) of the section, with each fillet in so many straight `segments`."""
        shell, under, f = self.diameter / 2, self.length / 2, self.fillet
        bore, over = shell + self.gap, under + self.ring
        outside, top = bore + self.jacket_wall, over + self.overhang

        def arc(r: float, z: float, start: float) -> Array:
            angle = np.radians(np.linspace(start, start - 90, segments + 1))
            return np.column_stack([r + f * np.cos(angle), z + f * np.sin(angle)])

        return np.vstack(
            [
                [[shell - self.wall, 0], [shell, 0]],
                arc(shell + f, under - f, 180),
                arc(bore - f, under - f, 90),
                [[bore, 0], [outside, 0], [outside, over]],
                arc(shell + f, over + f, 270),
                [[shell, top], [shell - self.wall, top]],
            ]
        )


@dataclass(frozen=True)
class Stresses:
    """The mesh's `points` (r, z) and `triangles`, and the stresses at the points."""

    points: Array
    triangles: Array
    radial: Array
    axial: Array
    hoop: Array
    shear: Array

    @property
    def von_mises(self) -> Array:
        differences = (self.radial - self.axial) ** 2 + (self.axial - self.hoop) ** 2 + (self.hoop - self.radial) ** 2
        return np.sqrt(differences / 2 + 3 * self.shear**2)


def lame(r: Any, inner: float, outer: float, pressure: float) -> tuple[Any, Any]:
    """The radial and hoop stresses of a long thick cylinder under outer pressure."""
    mean = -pressure * outer**2 / (outer**2 - inner**2)
    return mean * (1 - (inner / r) ** 2), mean * (1 + (inner / r) ** 2)


def _inside(points: Array, corners: Array) -> Array:
    inside, (r, z) = np.zeros(len(points), bool), points.T
    for (r0, z0), (r1, z1) in zip(corners, np.roll(corners, -1, axis=0)):
        if z0 != z1:
            inside ^= ((z0 > z) != (z1 > z)) & (r < r0 + (z - z0) * (r1 - r0) / (z1 - z0))
    return inside


def _mesh(jacket: Jacket, size: float) -> skfem.MeshTri:
    """Triangles of `size`, which shrink to an eighth of that at the welds."""
    corners = jacket.outline(int(np.ceil(4 * np.pi * jacket.fillet / size)))
    following = np.roll(corners, -1, axis=0)
    welds = KDTree(corners[np.all(corners != following, axis=1)])

    def wanted(points: Array) -> Any:
        return np.minimum(size / 8 + 0.25 * welds.query(points)[0], size)

    def divided(a: Array, b: Array) -> list[Array]:
        middle = (a + b) / 2
        return [a] if np.linalg.norm(b - a) <= wanted(middle) else divided(a, middle) + divided(middle, b)

    points = np.array([point for a, b in zip(corners, following) for point in divided(a, b)])
    for step in size / 8, size / 4, size / 2, size:
        box = (welds.mins - 4 * size, welds.maxes + 4 * size) if step < size else (corners.min(0), corners.max(0))
        r, z = np.meshgrid(*(np.arange(low, high, step) for low, high in zip(*box)))
        r[::2] += step / 2
        grid = np.column_stack([r.ravel(), z.ravel()])
        grid = grid[wanted(grid) < 2 * step]
        grid = grid[_inside(grid, corners)]
        points = np.vstack([points, grid[KDTree(points).query(grid)[0] > 0.7 * wanted(grid)]])
    triangles = Delaunay(points).simplices
    areas = np.abs(np.linalg.det(points[triangles[:, 1:]] - points[triangles[:, :1]]))
    kept = _inside(points[triangles].mean(axis=1), corners) & (areas > 1e-6 * size**2)
    return skfem.MeshTri(np.ascontiguousarray(points.T), np.ascontiguousarray(triangles[kept].T))


def solve_jacket(jacket: Jacket, size: float = 1.0) -> Stresses:
    """Linear elasticity on quadratic triangles of up to `size` mm, with pressure in the jacket only."""
    if positive("size", size) > min(jacket.wall, jacket.jacket_wall, jacket.ring) / 2:
        raise InputError(f"elements of {size} mm are too coarse: the thinnest wall needs two across it")
    mesh = _mesh(jacket, size)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    shear = jacket.modulus / (2 + 2 * jacket.poisson)
    first_lame = 2 * shear * jacket.poisson / (1 - 2 * jacket.poisson)

    def strain(u: Any, r: Array) -> list[Array]:
        return [u.grad[0, 0], u.grad[1, 1], u[0] / r, u.grad[0, 1] + u.grad[1, 0]]

    def stress(u: Any, r: Array) -> list[Array]:
        *normal, slide = strain(u, r)
        return [first_lame * sum(normal) + 2 * shear * one for one in normal] + [shear * slide]

    def energy(u: Any, v: Any, w: Any) -> Array:
        return sum(a * b for a, b in zip(stress(u, w.x[0]), strain(v, w.x[0]))) * w.x[0]

    def is_wetted(x: Array) -> Array:
        across = np.abs(x[0] - (jacket.diameter + jacket.gap) / 2)
        return (across < jacket.gap / 2 + 1e-6) & (x[1] > 1e-6) & (x[1] < jacket.length / 2 + 1e-6)

    wetted = basis.boundary(mesh.facets_satisfying(is_wetted, boundaries_only=True))
    load = skfem.LinearForm(lambda v, w: -jacket.pressure * (w.n[0] * v[0] + w.n[1] * v[1]) * w.x[0]).assemble(wetted)
    held = basis.get_dofs(lambda x: x[1] < 1e-6).all("u^2")
    displacement = skfem.solve(*skfem.condense(skfem.BilinearForm(energy).assemble(basis), load, D=held))
    nodal = basis.with_element(skfem.ElementTriP1())
    components = stress(basis.interpolate(displacement), np.asarray(basis.global_coordinates())[0])
    return Stresses(mesh.p.T, mesh.t.T, *(nodal.project(component) for component in components))
