"""The relay page."""

from wayshare.ui.areas.use import shops_button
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
        panels={"Where to put a relay point": sites_panel},
        tools=(
            Tool("carriers", "Carrier", "person", ("Click where a carrier starts.", "Now click where they are going.")),
            Tool("parcels", "Parcel", "package_2", ("Click where a parcel waits.", "Now click where it must go.")),
            Tool("relay_points", "Relay point", "storefront", ("Click where parcels may change hands.",)),
            Tool("vans", "Depot", "local_shipping", ("Click where the vans are based.",)),
            Tool("candidates", "Candidate", "help", ("Click a place to weigh as a relay point, then rank it below.",)),
        ),
    )
)
