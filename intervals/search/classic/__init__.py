"""The paving algorithms of Benhamou and Goualard, "Universally quantified interval constraints".

`eia4` and `icab3` each decide what they can about a batch of boxes for one constraint. `icab5`
takes the constraints in turn and splits what is undecided. The paper (CP 2000) keeps only inner
boxes, and has one quantified variable with float bounds; each module says what it adds to that.
"""
