"""The Streamlit side: the workbench that all problem pages share, and the other pages' parts."""
