"""Where the bundled data and the user's cache are."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """sample_data/: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "sample_data" if (package / "sample_data").is_dir() else package.parent / "sample_data"


def cache_folder() -> Path:
    """WAYSHARE_HOME, or the platform's cache folder. It may not exist yet."""
    return Path(os.environ.get("WAYSHARE_HOME") or platformdirs.user_cache_dir("wayshare", appauthor=False))
