"""What-if studies: sweeps over settings, and comparisons of two results. No Streamlit."""
