"""What many visitors share: the queue of solves, their drafts and their links. No Streamlit."""
