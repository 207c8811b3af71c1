def smooth_solids(*a): return []
