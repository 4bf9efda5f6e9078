"""Full truckloads between facilities: the fewest trucks, and the least empty running."""
