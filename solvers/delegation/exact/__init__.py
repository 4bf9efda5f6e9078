"""The proof: branch and cut on a flow for each vehicle. Open `branch_and_cut.py` first."""
