"""What all problem pages share: the tools, the two maps, the menus and the tabs. `layout.py` puts them together."""
