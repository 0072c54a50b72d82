"""The textbook optimisers, and those that the papers compare their bees with."""

from abclab.hive.variant_decorator import variants_in

RIVALS = variants_in(__name__, __path__)
