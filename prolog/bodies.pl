:- module(sc_bodies,
          [ compile_body/5,             % +Scope, +Body, -Goal, -Literals, ?Tail
            is_certain/2,               % +Scope, +Body
            recorded_edge/2,            % +Node, -Edge
            forget_derivations/0
          ]).
:- use_module(library(apply), [maplist/2, maplist/3, maplist/4]).
:- use_module(library(lists), [member/2]).
:- use_module(database, [certain_goal/5, forget_answers/0, shows_facts/2]).
:- use_module(dependencies, [body_predicate/3]).
:- use_module(errors, [input_error/3]).
:- use_module(goals, [extend_closure/3, resolve/6, translate/3]).
:- use_module(store, [has/2]).
:- use_module(terms, [conjunction/2]).

/** <module> Proving bodies that depend on probabilistic clauses

A compiled body succeeds where it holds in some world, and lists what is still
uncertain about it:

  | atom(Depth, Atom)      | the theory derives Atom within Depth  |
  | not(goal(Depth, Goal)) | Goal has no proof within Depth        |

Derivations are tabled, so each atom is proved once, cycles end, and the edges
that they leave behind form an AND/OR graph. A scope is scope(Context, Depth).
*/

:- thread_local edge/3.
:- public derive/6, prove_now/4, snapshot/2, require_ground/3.

%!  is_certain(+Scope, +Body) is semidet.
%   Facts and certain background knowledge alone decide Body.

is_certain(Scope, Body) :-
    arg(1, Scope, Context),
    \+ ( body_predicate(Context, Body, Predicate),
         ( Predicate == unknown ; is_derivable(Scope, Predicate) ) ).

is_derivable(scope(context(Task, _, _, _), Depth), Name/Arity) :-
    has(Task, derivable(Name, Arity, Role)),
    ( Role == background ; Depth \== 0 ), !.

%!  compile_body(+Scope, +Body, -Goal, -Literals:list, ?Tail) is det.

compile_body(Scope, Body, sc_bodies:prove_now(Scope, Body, Literals, Tail), Literals, Tail) :-
    var(Body), !.
compile_body(Scope, (First, Second), (FirstGoal, SecondGoal), Literals, Tail) :- !,
    compile_body(Scope, First, FirstGoal, Literals, Middle),
    compile_body(Scope, Second, SecondGoal, Middle, Tail).
compile_body(scope(context(_, _, _, Where), _), !, _, _, _) :- !,
    input_error(Where, "a cut has no meaning in a clause that depends on probabilities; \c
                        use if-then-else", []).
compile_body(Scope, Body, Goal, Literals, Tail) :-
    is_certain(Scope, Body), !,
    Literals = Tail,
    certain_body(Scope, Body, Goal).
compile_body(Scope, Body, Goal, Literals, Tail) :-
    arg(1, Scope, Context),
    resolve(Context, Body, Predicate, Model, Arguments, _),
    (   is_derivable(Scope, Predicate)
    ->  derivable_literal(Scope, Body, Predicate, Model, Arguments, Goal, Literals, Tail)
    ;   uncertain_control(Body, Scope, Goal, Literals, Tail)
    ->  true
    ;   arg(4, Context, Where),
        input_error(Where, "~q cannot take a goal that depends on probabilistic clauses", [Predicate])
    ).

% The facts of a predicate that is not an input are not for the theory to see.
certain_body(Scope, Body, Goal) :-
    arg(1, Scope, Context),
    arg(1, Context, Task),
    (   \+ ( body_predicate(Context, Body, Predicate), \+ shows_facts(Task, Predicate) )
    ->  translate(Context, Body, Goal)
    ;   Body =.. [Name|Parts],
        memberchk(Name, [',', ;, ->, *->, \+, once, forall])
    ->  maplist(certain_body(Scope), Parts, Goals),
        Goal =.. [Name|Goals]
    ;   Body = not(Inner)
    ->  certain_body(Scope, \+ Inner, Goal)
    ;   resolve(Context, Body, Predicate, _, _, builtin)
    ->  arg(4, Context, Where),
        input_error(Where, "the goal of ~q calls a predicate that is not declared with input/1 \c
                            or input_cw/1", [Predicate])
    ;   Goal = fail
    ).

derivable_literal(Scope, Atom, Predicate, Model, Arguments, Goal, Literals, Tail) :-
    Scope = scope(context(Task, _, _, _), Depth),
    Derive = sc_bodies:derive(Task, Model, Depth, Atom, Literals, Tail),
    (   shows_facts(Task, Predicate),
        certain_goal(Task, Predicate, Model, Arguments, Fact)
    ->  Goal = (   ground(Atom)
               ->  ( Fact -> Literals = Tail ; Derive )
               ;   Fact, Literals = Tail
               ;   Derive, \+ ( ground(Atom), Fact )
               )
    ;   Goal = Derive
    ).

uncertain_control((Either ; Or), Scope, Goal, Literals, Tail) :-
    (   nonvar(Either), Either =.. [Arrow, Test, Then], memberchk(Arrow, [->, *->])
    ->  conditional(Arrow, Test, Then, Or, Scope, Goal, Literals, Tail)
    ;   branch(Scope, Either, EitherGoal, Literals, Tail),
        branch(Scope, Or, OrGoal, Literals, Tail),
        Goal = (EitherGoal ; OrGoal)
    ).
uncertain_control(\+ Inner, scope(_, Depth), Goal, [not(goal(Depth, Snapshot))|Tail], Tail) :-
    Goal = sc_bodies:snapshot(Inner, Snapshot).
uncertain_control(Body, Scope, Goal, Literals, Tail) :-
    rewrite(Body, Simpler),
    compile_body(Scope, Simpler, Goal, Literals, Tail).
uncertain_control(Body, Scope, sc_bodies:prove_now(Scope, Body, Literals, Tail), Literals, Tail) :-
    functor(Body, Name, _),
    memberchk(Name, [call, maplist]).

rewrite(not(Goal), \+ Goal).
rewrite(_:Goal, Goal).
rewrite('|'(Either, Or), (Either ; Or)).
rewrite((Test -> Then), (Test -> Then ; fail)).
rewrite((Test *-> Then), (Test, Then)).
rewrite(once(Goal), (Goal -> true ; fail)).
rewrite(ignore(Goal), (Goal -> true ; true)).
rewrite(forall(Condition, Action), \+ (Condition, \+ Action)).

branch(Scope, Body, (Literals = Own, Goal), Literals, Tail) :-
    compile_body(Scope, Body, Goal, Own, Tail).

conditional(Arrow, Test, Then, Else, Scope, Goal, Literals, Tail) :-
    (   is_certain(Scope, Test)
    ->  certain_body(Scope, Test, TestGoal),
        branch(Scope, Then, ThenGoal, Literals, Tail),
        branch(Scope, Else, ElseGoal, Literals, Tail),
        Guarded =.. [Arrow, TestGoal, ThenGoal],
        Goal = (Guarded ; ElseGoal)
    ;   compile_body(Scope, ((Test, Then) ; (\+ Test, Else)), Cases, Literals, Tail),
        Scope = scope(context(_, _, _, Where), _),
        Goal = (sc_bodies:require_ground(Arrow, Test, Where), Cases)
    ).

% Which answer of an uncertain condition comes first would differ between worlds.
require_ground(Arrow, Test, Where) :-
    (   ( Arrow == (*->) ; ground(Test) )
    ->  true
    ;   input_error(Where, "the condition ~q depends on probabilities, so it must be ground", [Test])
    ).

% For the goals that are known only when they are reached.
prove_now(Scope, Body, Literals, Tail) :-
    Scope = scope(context(Task, _, _, Where), _),
    (   nonvar(Body), unfold(Body, Unfolded)
    ->  compile_body(Scope, Unfolded, Goal, Own, Tail),
        Literals = Own,
        call(Task:Goal)
    ;   input_error(Where, "the goal ~q is not bound enough to be called", [Body])
    ).

unfold(Body, Unfolded) :-
    Body =.. [Name|Arguments],
    (   Name == call, Arguments = [Closure|Extra]
    ->  extend_closure(Closure, Extra, Unfolded)
    ;   Name == maplist, Arguments = [Closure|Lists]
    ->  once(( member(List, Lists), is_list(List) )),
        length(List, Length),
        (   maplist(has_length(Length), Lists)
        ->  mapped_goals(Lists, Closure, Goals),
            conjunction(Goals, Unfolded)
        ;   Unfolded = fail
        )
    ;   Unfolded = Body
    ).

has_length(Length, List) :- length(List, Length).

mapped_goals([[]|_], _, []) :- !.
mapped_goals(Lists, Closure, [Goal|Goals]) :-
    maplist(first_and_rest, Lists, Firsts, Rests),
    extend_closure(Closure, Firsts, Goal),
    mapped_goals(Rests, Closure, Goals).

first_and_rest([First|Rest], First, Rest).

snapshot(Term, Snapshot) :-
    (   ground(Term) -> Snapshot = Term ; copy_term(Term, Snapshot) ).

derive(Task, Model, Depth, Atom, [atom(Depth, Snapshot)|Tail], Tail) :-
    (   Depth == 0 -> once(has(Task, derivable(_, _, background))) ; true ),
    derived(Task, Model, Depth, Atom, _),
    snapshot(Atom, Snapshot).

:- table derived/5.

% The table of a ground goal is closed at its first proof, and we need them all. The
% last argument keeps the goal from being ground.
derived(Task, Model, Depth, Atom, proved) :-
    Task:rule(Atom, Model, Depth, Edge),
    variant_hash(atom(Depth, Atom), Hash),
    assertz(edge(Hash, atom(Depth, Atom), Edge)).

%!  recorded_edge(+Node, -Edge) is nondet.

recorded_edge(Node, Edge) :-
    variant_hash(Node, Hash),
    edge(Hash, Recorded, Edge),
    Recorded =@= Node.

%!  forget_derivations is det.
%   Derivations hold for one model and one set of hidden labels.

forget_derivations :-
    forget_answers,
    retractall(edge(_, _, _)).
