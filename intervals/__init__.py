"""Answers to questions about real-valued constraints, with proof."""
