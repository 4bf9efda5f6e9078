"""The page that chooses the map."""

from wayshare.ui.areas import areas

areas()
