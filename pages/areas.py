"""The page that chooses the map."""

from wayshare.ui.areas.layout import areas

areas()
