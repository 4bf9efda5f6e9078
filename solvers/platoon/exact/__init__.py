"""The proof: an integer program without a clock and, if its optimum cannot be driven, with one. Open `proof.py`."""
