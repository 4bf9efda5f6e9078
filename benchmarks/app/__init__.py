"""The app and its commands, as a visitor meets them."""
