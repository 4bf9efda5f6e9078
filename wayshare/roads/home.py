"""Where the bundled data is."""

from pathlib import Path


def data_folder() -> Path:
    """sample_data/: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "sample_data" if (package / "sample_data").is_dir() else package.parent / "sample_data"
