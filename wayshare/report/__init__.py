"""A plan as figures, itineraries, pictures and files. No Streamlit."""
