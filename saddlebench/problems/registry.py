"""The problem families that a config can name."""

from saddlebench.problems.family import Family
from saddlebench.problems.kernel_svm import kernel_svm

FAMILIES: dict[str, Family] = {
    family.build.__name__: family
    for family in (
        kernel_svm,
    )
}  # fmt: skip
