"""Shots described in film terms, and camera moves proved to keep to them."""
