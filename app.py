"""Wayshare's pages. Run `wayshare`, or `streamlit run app.py`."""

import streamlit as st

from wayshare.logs import start_logging
from wayshare.problems import FIRST_PAGE, PROBLEM_PAGES
from wayshare.server.preparing import prepare_workers
from wayshare.ui.binding import numbered_run
from wayshare.ui.serving import send_downloads
from wayshare.ui.session import go_to, identify_visitor
from wayshare.ui.style import UI_STATIC, apply_style

TITLES = {**PROBLEM_PAGES, "what-if": "What-if", "classroom": "Classroom", "areas": "Areas"}

start_logging()
prepare_workers()
st.set_page_config(page_icon=UI_STATIC / "icon.svg", layout="wide")
pages = [st.Page(f"pages/{name}.py", title=title, url_path=name) for name, title in TITLES.items()]
# The default page can have no path of its own, so it only leads on to the first.
start = st.Page(lambda: go_to(FIRST_PAGE), title="Wayshare", url_path="start", default=True, visibility="hidden")
page = st.navigation([start, *pages], position="top")
st.set_page_config(page_title=f"{page.title} · Wayshare")
st.logo(UI_STATIC / "logo.svg")
apply_style()
send_downloads()
identify_visitor()
with numbered_run():
    page.run()
