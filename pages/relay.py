"""The relay page."""

from wayshare.scenario.relay.line_edits import with_sound_lines
from wayshare.ui.areas.use import shops_button
from wayshare.ui.relay.feed import offered_routes
from wayshare.ui.relay.lines import lines_panel, new_line_menu
from wayshare.ui.relay.paper_rules import paper_rules_button
from wayshare.ui.relay.sites import sites_panel
from wayshare.ui.workbench.layout import workbench
from wayshare.ui.workbench.page import Page, Tool

workbench(
    Page(
        name="relay",
        tagline="People on their own trips pass parcels on.",
        settings=paper_rules_button,
        beside_tools=shops_button,
        scenery=offered_routes,
        tidy=with_sound_lines,
        panels={"Lines": lines_panel, "Where to put a relay point": sites_panel},
        tools=(
            Tool("carriers", "Carrier", "person", ("Click where a carrier starts.", "Now click where they are going.")),
            Tool("parcels", "Parcel", "package_2", ("Click where a parcel waits.", "Now click where it must go.")),
            Tool("relay_points", "Relay point", "storefront", ("Click where parcels may change hands.",)),
            Tool(
                "lines",
                "Line",
                "tram",
                ("Click a line's first stop.", "Click its next stop.", "Click more stops, or finish."),
                joins=("relay_points",),
                finish=new_line_menu,
            ),
            Tool("vans", "Depot", "local_shipping", ("Click where the vans are based.",)),
            Tool("candidates", "Candidate", "help", ("Click a place to weigh as a relay point, then rank it below.",)),
        ),
    )
)
