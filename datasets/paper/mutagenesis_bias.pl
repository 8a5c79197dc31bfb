% The paper's clauses use logp and comparisons. The public file has modes for them, but its
% determinations leave the comparisons out, and give logp the wrong arity.

input_cw(logp/1).

determination(active/0, logp/1).
determination(active/0, (>=)/2).
determination(active/0, (=<)/2).
determination(active/0, (=)/2).
