"""The Areas page: choosing, downloading or uploading a map, and taking it to a problem's page."""
