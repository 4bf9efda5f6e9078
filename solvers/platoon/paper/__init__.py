"""The platoon program as the delegation paper prints it. It is only measured, in `size.py`."""
