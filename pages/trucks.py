"""The trucks page."""

from wayshare.scenario.fields import Document
from wayshare.scenario.trucks.places import loads_follow
from wayshare.ui.trucks.fleet import fleet, limit_control
from wayshare.ui.trucks.matrix import load_matrix
from wayshare.ui.workbench.layout import workbench
from wayshare.ui.workbench.page import Page, Tool


def lacks(document: Document) -> str | None:
    if document.get("depot") is None:
        return "Choose Depot, and click where the trucks start and end."
    return None if document.get("loads") else "Choose Load and join two places, or fill in the from/to matrix below."


workbench(
    Page(
        name="trucks",
        tagline="Full loads, few trucks, little empty running.",
        tools=(
            Tool("depot", "Depot", "flag", ("Click where the trucks start and end.",)),
            Tool("facilities", "Facility", "factory", ("Click where a facility stands.",)),
            Tool(
                "loads",
                "Load",
                "package_2",
                ("Click the facility that sends a load.", "Now click the one that receives it."),
                joins=("facilities", "depot"),
            ),
        ),
        own_settings=("max_distance", "max_driving_seconds"),
        beside_tools=limit_control,
        panels={"Fleet": fleet, "From/to matrix": load_matrix},
        tidy=loads_follow,
        lacks=lacks,
    )
)
