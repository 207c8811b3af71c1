"""The true response of a given shape to a problem's loads: stress, reactions, buckling and vibration."""
