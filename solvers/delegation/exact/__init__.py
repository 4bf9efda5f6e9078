"""The proof: branch and cut on a flow for each vehicle. Open `proof.py` first."""
