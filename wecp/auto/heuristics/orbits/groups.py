"""Small random groups and their subgroups, for the search for symmetric solutions.

Each group is a semidirect product: the translations by vectors modulo m, and a cyclic group whose
generator acts on the vectors as one matrix. That family includes the cyclic, the dihedral and the
affine groups, and their products with a cyclic group. Elements are numbers, and 0 is the identity.
"""

import math
from functools import cached_property, lru_cache
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.orbits.settings import (
    IDENTITY_CHANCE,
    JOINS,
    LONGER_CYCLE_CHANCE,
    MATRICES,
    MOST_ELEMENTS,
)
from wecp.instance import Array


class Recipe(NamedTuple):
    """The description of a group: vectors of `dimension` entries modulo `modulus`, and a matrix.

    `matrix` is flattened by rows. `cycle` is the order of the cyclic group that acts by that
    matrix, and is a multiple of the matrix's own order.
    """

    modulus: int
    dimension: int
    matrix: tuple[int, ...]
    cycle: int


def random_recipe(translations: int, random: Random) -> Recipe:
    """Return a random group that has `translations` vectors."""
    # Choose a modulus m and a dimension d with m^d vectors: for 16, one of 16¹, 4² and 2⁴.
    shapes = [(round(translations ** (1 / d)), d) for d in range(1, translations.bit_length())]
    m, d = random.choice([(m, d) for m, d in shapes if m**d == translations])
    # Draw one of a few matrices, each made from a seed: `MATRICES` of them, or m if they are 1×1.
    seeds = MATRICES if d > 1 else m
    powers = _powers(m, d, random.randrange(seeds))
    # The group's matrix is one of those powers. Choose its order, where 1 gives the identity.
    longest_cycle = MOST_ELEMENTS // translations
    orders = [t for t in divisors(len(powers)) if 1 < t <= longest_cycle]
    order = random.choice(orders) if orders and random.random() > IDENTITY_CHANCE else 1
    # The cyclic group has that order too or, if it fits, sometimes a multiple of it.
    cycle = order
    if random.random() < LONGER_CYCLE_CHANCE:
        multiple = order * random.choice((2, 3, random.choice(divisors(m))))
        if multiple <= longest_cycle:
            cycle = multiple
    # The powers of that order all generate the same matrices. Taking the least avoids duplicates.
    matrix = min(_generators(powers, order))
    return Recipe(m, d, matrix, cycle)


def divisors(number: int) -> list[int]:
    """Return the divisors of `number`, ascending."""
    return [d for d in range(1, number + 1) if number % d == 0]


@lru_cache(maxsize=4096)
def _powers(m: int, d: int, seed: int) -> list[tuple[int, ...]]:
    """Return the powers of a random invertible d×d matrix modulo m, flat, from the identity on."""
    random = np.random.default_rng([m, d, seed])
    matrix = random.integers(m, size=(d, d))
    while math.gcd(round(np.linalg.det(matrix)), m) > 1:  # it has no inverse modulo m
        matrix = random.integers(m, size=(d, d))
    identity = np.eye(d, dtype=int)
    powers = [identity]
    power = matrix
    while (power != identity).any():
        powers.append(power)
        power = power @ matrix % m
    return [tuple(power.ravel().tolist()) for power in powers]


def _generators(powers: list[tuple[int, ...]], order: int) -> list[tuple[int, ...]]:
    """Return the matrices among `powers` whose order is exactly `order`."""
    # Evenly spaced powers form the cyclic subgroup of that order. Its element i generates all of it
    # if i is coprime to the order.
    subgroup = powers[:: len(powers) // order]
    return [matrix for i, matrix in enumerate(subgroup) if math.gcd(i, order) == 1]


class Subgroup:
    """A subgroup, given by its `members` and the whole group's multiplication table `products`."""

    def __init__(self, products: Array, members: Array) -> None:
        self.products = products
        self.members = members
        self.index = len(products) // len(members)

    @cached_property
    def action(self) -> Array:
        """The action on the cosets: element g takes coset c to coset `action[g, c]`."""
        # The coset x·H of each element x is represented by its least element.
        least_in_coset = self.products[:, self.members].min(1)
        representatives, coset_of = np.unique(least_in_coset, return_inverse=True)
        return np.asarray(coset_of[self.products[:, representatives]], np.int16)

    @cached_property
    def fixes(self) -> Array:
        """How many cosets each element of the group leaves in place."""
        return np.asarray((self.action == np.arange(self.index)).sum(1))


@lru_cache(maxsize=512)
def subgroups(recipe: Recipe) -> list[Subgroup]:
    """Return the cyclic subgroups, the translations, some random joins and the whole group.

    The *join* of two subgroups is the subgroup that they generate together. Of subgroups that have
    equally many elements in each conjugacy class, as conjugate ones do, only one is kept.
    """
    products = _products(recipe)
    elements = np.arange(len(products))
    # A subgroup is a mask over the elements. `_products` numbers the translations first.
    translations = elements < len(elements) // recipe.cycle
    whole = np.ones(len(elements), bool)
    masks = _with_random_joins(products, [*_cyclic_subgroups(products), translations, whole])
    conjugacy_class = _conjugacy_classes(products)
    by_classes = {np.sort(conjugacy_class[mask]).tobytes(): mask for mask in masks}
    return [Subgroup(products, np.flatnonzero(mask)) for mask in by_classes.values()]


def _with_random_joins(products: Array, masks: list[Array]) -> list[Array]:
    """Return these subgroups and the joins of some random pairs, all as masks, without repeats."""
    found = {mask.tobytes(): mask for mask in masks}
    if len(found) > 2:  # else there are only the trivial subgroup and the whole group
        random = Random(0)
        for _ in range(JOINS):
            one, other = random.sample(list(found.values()), 2)
            joined = _join(products, one, other)
            found[joined.tobytes()] = joined
    return list(found.values())


def _conjugacy_classes(products: Array) -> Array:
    """Return, for each element, the least element of its conjugacy class."""
    inverse = products.argmin(1)  # the product is then 0, the identity
    conjugates = products[products, inverse[:, None]]  # [g, x] is g·x·g⁻¹
    return np.asarray(conjugates.min(0))


def _cyclic_subgroups(products: Array) -> Array:
    """Return a matrix whose row g is the mask of the powers of element g."""
    elements = np.arange(len(products))
    cyclic = np.zeros(products.shape, bool)
    power = elements
    while not cyclic[elements, power].all():
        cyclic[elements, power] = True
        power = products[power, elements]
    return cyclic


def _join(products: Array, one: Array, other: Array) -> Array:
    """Return the mask of the subgroup that two subgroups, given as masks, generate together."""
    joined: Array = one | other
    while True:
        reached = products[np.ix_(joined, joined)]
        if joined[reached].all():
            return joined
        joined[reached] = True


def _products(recipe: Recipe) -> Array:
    """Return the multiplication table. Element i·m^d + x takes a vector y to x + Mⁱ·y."""
    m, d, matrix, cycle = recipe
    vectors = np.array(list(product(range(m), repeat=d)))
    # A vector is numbered by reading it in base m, which is a product with `place_values`.
    place_values = m ** np.arange(d)[::-1]
    sums = ((vectors[:, None] + vectors) % m) @ place_values  # [x, y] is x + y
    times_matrix = ((vectors @ np.reshape(matrix, (d, d))) % m) @ place_values  # [y] is M·y
    images = [np.arange(len(vectors))]  # [i][y] is Mⁱ·y
    while len(images) < cycle:
        images.append(times_matrix[images[-1]])

    # (i, x)·(j, y) = (i + j, x + Mⁱ·y). The table is built on the axes [i, x, j, y].
    power_part = np.add.outer(np.arange(cycle), np.arange(cycle)) % cycle  # [i, j] is i + j
    vector_part = sums[:, images].transpose(1, 0, 2)  # [i, x, y] is x + Mⁱ·y
    table = power_part[:, None, :, None] * len(vectors) + vector_part[:, :, None, :]
    return np.asarray(table.reshape(cycle * len(vectors), -1), np.int16)
