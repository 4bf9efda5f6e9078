"""The relay lesson, a module for each part."""

from wayshare.classroom.relay import chains, deadlock, tree, why

TOPICS = (why.TOPIC, deadlock.TOPIC, tree.TOPIC, chains.TOPIC)
