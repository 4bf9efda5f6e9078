"""The proof, for a few dozen travellers at most: the subset DP, made sparse by the pruning rules of `rules.py`.

Dreyfus and Wagner, "The Steiner problem in graphs"; Erickson, Monma and Veinott, "Send-and-split method for
minimum-concave-cost network flows". Open `proof.py` first.
"""
