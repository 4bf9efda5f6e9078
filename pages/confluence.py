"""The confluence page."""

from wayshare.ui.confluence.people import follow_names, rules, timetable
from wayshare.ui.confluence.sharing import sharing_controls
from wayshare.ui.workbench.layout import workbench
from wayshare.ui.workbench.page import Page, Tool

workbench(
    Page(
        name="confluence",
        tagline="Travellers merge on the way to a meeting.",
        tools=(
            Tool("travellers", "Traveller", "person", ("Click where a traveller starts.",)),
            Tool("destination", "Destination", "flag", ("Click where everyone meets.",)),
        ),
        own_settings=("seats",),
        beside_tools=sharing_controls,
        panels={"Who leaves when": timetable, "Who goes with whom": rules},
        tidy=follow_names,
        lacks=lambda document: None if document.get("travellers") else "Click the map to place a traveller.",
    )
)
