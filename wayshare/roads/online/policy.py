"""What Nominatim's usage policy asks of its users, to be shown wherever search is switched on."""

POLICY = "https://operations.osmfoundation.org/policies/nominatim/"
NOMINATIM_RULES = (
    "Your words are sent to Nominatim, which runs on donated servers. It allows one search a second for all users of "
    "an app together, and no bulk or automated searching. Send nothing personal, and credit OpenStreetMap."
)
