"""The trucks page."""

from wayshare.scenario.fields import Document
from wayshare.scenario.trucks_places import loads_follow
from wayshare.ui.page import Page, Tool
from wayshare.ui.trucks_fleet import fleet, limit_control
from wayshare.ui.trucks_matrix import load_matrix
from wayshare.ui.workbench import workbench


def lacks(document: Document) -> str | None:
    if document.get("depot") is None:
        return "Choose Depot, and click where the trucks start and end."
    return None if document.get("loads") else "Choose Load and join two places, or fill in the from/to matrix below."


workbench(
    Page(
        name="trucks",
        title="Trucks",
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
        beside_tools=limit_control,
        panels={"Fleet": fleet, "From/to matrix": load_matrix},
        tidy=loads_follow,
        lacks=lacks,
    )
)
