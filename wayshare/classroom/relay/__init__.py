"""The relay lesson, a module for each part."""

from wayshare.classroom.relay import deadlock, tree, why

TOPICS = (why.TOPIC, deadlock.TOPIC, tree.TOPIC)
