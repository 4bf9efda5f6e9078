"""The classroom page."""

from wayshare.ui.classroom import classroom_page
from wayshare.ui.session import through_app

through_app()
classroom_page()
