"""One reader for each kind of map file. `any_file.read_area` chooses among them."""
