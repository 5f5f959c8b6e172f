"""The C++ sample's view of a problem: vertices hold parameters, and edges hold residuals."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.solver.catalogue import StrategyLike
from lmhw.solver.information import whitening
from lmhw.solver.loop import solve
from lmhw.solver.objective import mask_of, parameter_vector, real_array
from lmhw.solver.record import Result
from lmhw.solver.settings import Settings


class Vertex:
    """A block of parameters. Solving updates `parameters`, unless the vertex is fixed."""

    def __init__(self, parameters: ArrayLike, *, fixed: bool = False) -> None:
        self.parameters = parameter_vector(parameters, "a vertex's parameters")
        self.fixed = fixed


class Edge:
    """A batch of N observations of some vertices.

    Both functions take one argument for each vertex. `residual` has shape (N,), or (N, d) for
    observations of d components. `jacobians` gives one array for each vertex, of the residual's
    shape with the vertex's size appended. `information` is the weight W in χ² = Σ rᵀWr: a number,
    one for each observation, a d×d matrix, or N of those.
    """

    def __init__(
        self,
        vertices: Vertex | Sequence[Vertex],
        residual: Callable[..., ArrayLike],
        jacobians: Callable[..., Sequence[ArrayLike] | Array] | None = None,
        information: ArrayLike | None = None,
    ) -> None:
        self.vertices = [vertices] if isinstance(vertices, Vertex) else list(vertices)
        if not self.vertices or not all(isinstance(vertex, Vertex) for vertex in self.vertices):
            raise InputError("an edge needs one or more vertices")
        self.residual, self.jacobians, self.information = residual, jacobians, information


class Problem:
    """Vertices and edges. An edge brings its vertices with it."""

    def __init__(self, edges: Iterable[Edge] = ()) -> None:
        self.vertices: list[Vertex] = []
        self.edges: list[Edge] = []
        for edge in edges:
            self.add_edge(edge)

    def add_vertex(self, vertex: Vertex) -> Vertex:
        if vertex not in self.vertices:
            self.vertices.append(vertex)
        return vertex

    def add_edge(self, edge: Edge) -> Edge:
        for vertex in edge.vertices:
            self.add_vertex(vertex)
        if edge not in self.edges:
            self.edges.append(edge)
        return edge

    def ordering(self) -> dict[Vertex, slice]:
        """Where each free vertex lies in a result's `x`, `stderr` and `covariance`."""
        places, end = {}, 0
        for vertex in self.vertices:
            if not vertex.fixed:
                places[vertex] = slice(end, end := end + len(vertex.parameters))
        return places

    def solve(
        self,
        strategy: StrategyLike = "robust",
        *,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
        settings: Settings | None = None,
    ) -> Result:
        ordering = self.ordering()
        if not (self.edges and ordering):
            raise InputError("a problem needs an edge, and a vertex that is not fixed")
        terms = [_Term(edge, ordering) for edge in self.edges]
        differentiable = all(edge.jacobians for edge in self.edges)
        result = solve(
            lambda x: _stacked([term.residual(x) for term in terms]),
            np.concatenate([vertex.parameters for vertex in ordering]),
            (lambda x: _stacked([term.jacobian(x) for term in terms])) if differentiable else None,
            strategy,
            bounds=bounds,
            settings=settings or Settings(),
        )
        for vertex, place in ordering.items():
            vertex.parameters = result.x[place].copy()
        return result


def _stacked(parts: list[Array]) -> Array:
    if len(parts) == 1:
        return parts[0]
    is_plain = all(type(part) is np.ndarray for part in parts)
    join: Callable[[list[Array]], Array] = np.concatenate if is_plain else np.ma.concatenate
    return join(parts)


class _Term:
    """An edge as rows of the whole problem, weighted so that JᵀJ is the sample's JᵀWJ."""

    def __init__(self, edge: Edge, ordering: dict[Vertex, slice]) -> None:
        self.edge, self.ordering = edge, ordering
        self.shape: tuple[int, ...] | None = None

    def arguments(self, x: Array) -> list[Array]:
        return [
            vertex.parameters.copy() if vertex.fixed else x[self.ordering[vertex]].copy()
            for vertex in self.edge.vertices
        ]

    def residual(self, x: Array) -> Array:
        values = self.edge.residual(*self.arguments(x))
        residual = np.atleast_1d(real_array(values, "a residual"))
        if self.shape is None:
            self.shape = residual.shape
            self.whiten = whitening(self.edge.information, residual.shape)
        rows = self.whiten(residual[..., None]).ravel()
        if (mask := mask_of(values)) is None:
            return rows
        # An information matrix mixes an observation's components, so one masked hides them all.
        spoilt = self.whiten(np.where(np.atleast_1d(mask), np.nan, 0.0)[..., None])
        return np.ma.array(rows, mask=np.isnan(spoilt).ravel())

    def jacobian(self, x: Array) -> Array:
        assert self.edge.jacobians is not None
        assert self.shape is not None
        vertices, given = self.edge.vertices, self.edge.jacobians(*self.arguments(x))
        blocks = [given] if isinstance(given, np.ndarray) else given
        if len(blocks) != len(vertices):
            raise InputError(f"an edge of {len(vertices)} vertices gave {len(blocks)} Jacobians")
        jacobian = np.zeros((*self.shape, len(x)))
        for vertex, values in zip(vertices, blocks, strict=True):
            block, shape = real_array(values, "a Jacobian"), (*self.shape, len(vertex.parameters))
            if block.shape != shape:
                raise InputError(f"an edge's Jacobian has shape {block.shape}; it needs {shape}")
            if not vertex.fixed:
                jacobian[..., self.ordering[vertex]] += block
        return self.whiten(jacobian).reshape(-1, len(x))
