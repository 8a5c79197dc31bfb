% Prints the unit of time: the CPU seconds that it takes to count the walks of three
% steps in a fixed graph. Published figures depend on this load, so it must not change.

:- initialization(main, main).
:- dynamic arc/2.

main :-
    forall(graph_arc(Tail, Head), assertz(arc(Tail, Head))),
    aggregate_all(min(Seconds), ( between(1, 3, _Try), counting_time(Seconds) ), Least),
    writeln(Least).

graph_arc(Tail, Head) :-
    between(1, 4000, Tail),
    between(1, 8, Rank),
    Head is (31 * Tail + 977 * Rank) mod 4000.

counting_time(Seconds) :-
    call_time(aggregate_all(count, ( arc(_, Second), arc(Second, Third), arc(Third, _) ), _),
              Used),
    get_dict(cpu, Used, Seconds).
