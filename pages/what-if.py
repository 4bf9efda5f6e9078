"""The what-if page."""

from wayshare.ui.session import through_app
from wayshare.ui.what_if.layout import what_if_page

through_app()
what_if_page()
