"""Station-wise search: a beam over whole station loads, which proves its answer when it drops nothing."""
