"""Lessons as steps, each a sentence and its pictures, made by running the papers' methods on tiny inputs."""
