"""The answers to small problems, by trying everything."""

import math
from functools import cache
from itertools import permutations

import numpy as np


def best(problem, *, round_trips=False):
    """(unserved, trucks, distance), from every order of every set of truckloads."""
    size = len(problem.network)
    way = [[0 if a == b else problem.network.steps([a, b])[0] for b in range(size)] for a in range(size)]
    for via in range(size):
        way = [[min(way[a][b], way[a][via] + way[via][b]) for b in range(size)] for a in range(size)]

    def drive(loads):
        place = problem.depot
        now = problem.shift_start
        driven = 0
        for load in loads:
            empty = way[place][load.origin]
            loaded = way[load.origin][load.destination]
            if round_trips:
                empty = way[place][problem.depot] + way[problem.depot][load.origin]
            now = max(now + empty / problem.speed, load.earliest) + load.service_seconds + loaded / problem.speed
            place = load.destination
            driven = driven + empty + loaded
            if now > load.latest + 1e-9:
                return math.inf
            now += load.service_seconds
        home = way[place][problem.depot]
        fits = now + home / problem.speed <= problem.shift_end + 1e-9 and driven + home <= problem.max_distance + 1e-9
        return driven + home if fits else math.inf

    moving = [load for load in problem.loads if load.origin != load.destination for _ in range(load.count)]
    units = [load for load in moving if drive([load]) < math.inf]

    @cache
    def one_truck(members):
        return min(map(drive, permutations(load for n, load in enumerate(units) if members >> n & 1)))

    @cache
    def fleet(members):
        options = [
            (fleet(members ^ own)[0] + 1, fleet(members ^ own)[1] + one_truck(own))
            for own in range(1, members + 1)
            if own & members == own and own & members & -members and one_truck(own) < math.inf
        ]
        return min(options, default=(0, 0))

    return len(moving) - len(units), *fleet(2 ** len(units) - 1)


def held_karp(cost):
    size = len(cost)
    shortest = np.full((2**size, size), np.inf)
    shortest[1, 0] = 0
    for seen in range(1, 2**size, 2):
        for city, length in enumerate((shortest[seen][:, None] + cost).min(axis=0)):
            if not seen >> city & 1:
                shortest[seen | 1 << city, city] = length
    return (shortest[-1] + cost[:, 0]).min()
