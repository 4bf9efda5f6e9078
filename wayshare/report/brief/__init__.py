"""A brief as plain data in `content.py`, and as two pages in `page.py`. `wayshare/study/brief/` works it out."""
