"""The delegation page, which also shows platoon scenarios."""

from wayshare.ui.delegation import on_board, small_network
from wayshare.ui.workbench.layout import workbench
from wayshare.ui.workbench.page import Page, Tool

_WHERE_TO = "Now click where it is going."

workbench(
    Page(
        name="delegation",
        tagline="Small vehicles ride in large ones.",
        tools=(
            Tool("large", "Large", "local_shipping", ("Click where a large vehicle starts.", _WHERE_TO)),
            Tool("small", "Small", "smart_toy", ("Click where a small vehicle starts.", _WHERE_TO)),
            Tool(
                "closed_to_large",
                "Closed road",
                "block",
                ("Click one end of a road to close it to large vehicles.", "Now click its other end."),
            ),
            Tool("vehicles", "Vehicle", "local_shipping", ("Click where a vehicle starts.", _WHERE_TO)),
        ),
        settings=small_network,
        panels={"On board": on_board},
    )
)
