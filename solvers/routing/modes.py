"""The ways of getting about. Each has roads, directions and times of its own."""

from enum import StrEnum


class Mode(StrEnum):
    DRIVE = "drive"
    BIKE = "bike"
    WALK = "walk"

    @property
    def doing(self) -> str:
        return {"drive": "driving", "bike": "cycling", "walk": "walking"}[self]
