"""The paper's own methods, the integer programs IP-NA and IP-A. They are in `programs.py`."""
