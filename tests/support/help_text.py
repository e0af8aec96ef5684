"""Reads the text of --help, which CLI11 lays out in one way up to 2.4 and in another from 2.5 on."""
import re


def sections_of(text):
    """The lines under each title, with each option indented by two spaces and its names joined by commas."""
    text = re.sub(r"^ {10}(?=--)", "  ", re.sub(r"^(  -\w,) +", r"\1", text, flags=re.M), flags=re.M)
    return {title.capitalize(): lines for title, lines in re.findall(r"^(\w+):\n((?:  .*\n)+)", text, re.M)}
