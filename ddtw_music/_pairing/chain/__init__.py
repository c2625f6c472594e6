"""The best chain of note pairs: the one dynamic programme that pairing rests on.

A *chain* of pairs moves forward in the take. Each *link* of it also moves forward in the reference,
or else is a *jump*. A *guess* is the best chain that ends in one pair. With scores that read
roughly as log odds,

    score(c) = gain(c) + max(  -cost of starting at c,
                               score(b) - notes passed over - timing(b, c)   for b just before c,
                               best score so far - cost of the jump to c  )

Each guess carries the tempo of its own chain, so `timing` follows rubato.

The take is read note by note, and all that is known after a note is a short list of guesses. As in
the paper's table, the list holds differences (each score less the best) and never totals. So some
notes after an edit it is once more exactly what it was, and nothing later needs scoring again.
For that, scores lie on a grid on which sums are exact, and tempos on one on which they meet.

`records` has the data, `costs` the terms of the formula, `recurrence` and `beam` the kernel that
applies it, `search` runs that over a take, and `targets` follows edits of the reference.
"""
