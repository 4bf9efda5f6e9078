"""The relay lesson, a module for each part."""

from wayshare.classroom.relay import deadlock, tree, why

PARTS = (why.PART, deadlock.PART, tree.PART)
