"""The coverage study of the methods for independent replications, as tabled in docs/methods.md."""

from . import families, fixed_count, policies, selecting, stopping


def main():
    for study in (fixed_count, families, stopping, selecting, policies):
        study.main()
