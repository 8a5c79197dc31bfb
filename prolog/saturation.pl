:- module(sc_saturation,
          [ bottom_clauses/5,           % +Task, +Seeds, +BodyModes, +Steps, -BottomClauses
            mode_constants/4            % +Task, +Models, +Mode, -Tuples
          ]).
:- use_module(library(apply), [foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(lists), [append/3, list_to_set/2, member/2, nth0/3]).
:- use_module(library(solution_sequences), [distinct/2, limit/2]).
:- use_module(database, [bounded/3, hide/1, is_table_of_facts/2]).
:- use_module(dependencies, [body_predicate/3, reachable/3]).
:- use_module(errors, [located/2]).
:- use_module(examples, [labelled_atom/5, type_constants/4, type_sources/3]).
:- use_module(goals, [resolve/6, translate/3]).
:- use_module(modes, [positive_goal/2]).
:- use_module(store, [has/2, has_property/3, value_id/3]).

/** <module> Bottom clauses (Algorithms 5 and 6)

A bottom clause crosses to Python as a flat list of literals, the head first. A
literal is its mode's index and one number for each placemarker: the number of a
variable for + and -, and the id of a constant for # and -#.
*/

%!  bottom_clauses(+Task, +Seeds:list, +BodyModes:list, +Steps, -BottomClauses:list) is det.
%   A seed is [ExampleId, HeadMode, Position]: the example fills that atom of the head.
%   The bottom clause is [] where the other atoms of the head cannot be filled.

bottom_clauses(Task, Seeds, BodyModes, Steps, BottomClauses) :-
    maplist(body_mode(Task), BodyModes, Modes),
    maplist(bottom_clause(Task, Modes, Steps), Seeds, BottomClauses).

bottom_clause(Task, Modes, Steps, [Id, HeadMode, Position], Encoded) :-
    once(has(Task, example(Id, Model, Example))),
    once(has(Task, mode(HeadMode, mode(_, _, Atoms, Places, _, _)))),
    (   nth0(Position, Atoms, Example),
        maplist(ground_head_atom(Task, Model), Atoms)
    ->  hide(Atoms),
        saturation(Task-Model, Places, Modes, Steps, Body),
        hide([]),
        replace_constants(Task, [HeadMode-Places|Body], Encoded)
    ;   Encoded = []
    ).

ground_head_atom(Task, Model, Atom) :-
    (   ground(Atom)
    ->  true
    ;   functor(Atom, Name, Arity),
        member(Sign, [positive, negative]),
        labelled_atom(Task, Sign, Name/Arity, Model, Atom)
    ).

% Algorithm 6. Body has a Mode-Places pair for each ground literal.
saturation(World, HeadPlaces, Modes, Steps, Body) :-
    findall(Type-Term, member(place(+, Type, Term), HeadPlaces), InTerms),
    findall(Mode, ( between(1, Steps, _), member(Mode, Modes) ), Passes),
    foldl(apply_mode(World), Passes, InTerms-Found, _-[]),
    list_to_set(Found, Body).

apply_mode(Task-Model, Mode, InTerms0-Found, InTerms-Rest) :-
    copy_term(Mode, mode(Index, Recall, Model, Goal, Call, Places, Where)),
    located(Where, bounded(Task, [Goal],
        findall(Index-Places,
                (   maplist(bind(+, InTerms0), Places),
                    limit(Recall, answer(Call, Places, InTerms0))
                ),
                Literals))),
    append(Literals, Rest, Found),
    findall(Type-Term,
            (   member(_-Own, Literals),
                member(place(Marker, Type, Term), Own),
                ( Marker == (-) ; Marker == '-#' )
            ),
            Outputs),
    append(InTerms0, Outputs, All),
    list_to_set(All, InTerms).

bind(Marker, InTerms, place(Own, Type, Term)) :-
    (   Own == Marker -> member(Type-Term, InTerms) ; true ).

answer(facts(Goal), _, _) :-
    call(Goal).
answer(rules(Goal), Places, InTerms) :-
    distinct(Places, catch(ground_answer(Goal, Places), error(instantiation_error, _),
                           test_answer(Goal, Places, InTerms))).
answer(tabled(Goal), Places, _) :-
    % The order of a table's answers differs between runs.
    findall(Places, ground_answer(Goal, Places), Answers),
    sort(Answers, Sorted),
    member(Places, Sorted).
answer(builtin(Goal), Places, InTerms) :-
    distinct(Places, test_answer(Goal, Places, InTerms)).

ground_answer(Goal, Places) :-
    call(Goal),
    (   ground(Places) -> true ; throw(error(instantiation_error, _)) ).

% A test such as >= cannot make its constant. It takes one seen so far, its inputs' first.
test_answer(Goal, Places, InTerms) :-
    findall(Type-Term, member(place(+, Type, Term), Places), Own),
    append(Own, InTerms, Seen),
    (   forall(( member(Place, Places), is_constant(Place), arg(2, Place, Type) ),
               memberchk(Type-_, Seen))
    ->  maplist(bind(#, Seen), Places),
        maplist(bind('-#', Seen), Places)
    ;   true
    ),
    catch(Goal, error(instantiation_error, _), fail),
    ground(Places).

is_constant(place(Marker, _, _)) :- ( Marker == (#) ; Marker == '-#' ), !.

body_mode(Task, Index, mode(Index, Recall, Model, Goal, Call, Places, Where)) :-
    once(has(Task, mode(Index, mode(_, Recall, [Goal], Places, _, Where)))),
    Context = context(Task, Model, model, Where),
    translate(Context, Goal, Stored),
    resolve(Context, Goal, Predicate, _, _, Kind),
    findall(Called, body_predicate(Context, Goal, Called), Roots),
    reachable(Task, Roots, Reached),
    (   ( Kind == builtin ; \+ positive_goal(Goal, Goal) )
    ->  Call = builtin(Task:Stored)
    ;   is_table_of_facts(Task, Predicate)
    ->  Call = facts(Task:Stored)
    ;   member(Tabled, Reached), has_property(Task, Tabled, tabled)
    ->  Call = tabled(Task:Stored)
    ;   Call = rules(Task:Stored)
    ).

% Equal terms of one type become the same variable.
replace_constants(Task, Literals, Encoded) :-
    setup_call_cleanup(
        trie_new(Variables),
        foldl(encode_literal(Task, Variables), Literals, Encoded, []),
        trie_destroy(Variables)).

encode_literal(Task, Variables, Mode-Places, [Mode|Numbers], Rest) :-
    foldl(encode_place(Task, Variables), Places, Numbers, Rest).

encode_place(Task, Variables, Place, [Number|Rest], Rest) :-
    Place = place(_, Type, Term),
    (   is_constant(Place)
    ->  value_id(Task, Term, Number)
    ;   trie_lookup(Variables, Type-Term, Known)
    ->  Number = Known
    ;   trie_property(Variables, value_count(Number)),
        trie_insert(Variables, Type-Term, Number)
    ).

%!  mode_constants(+Task, +Models:list, +Mode, -Tuples:list) is det.
%   The lists of value ids that can fill the constant places of Mode, for the search that
%   takes its literals straight from the modes.

mode_constants(Task, Models, Index, Tuples) :-
    body_mode(Task, Index, mode(_, _, Model, _, Call, Places, _)),
    include(is_constant, Places, Constants),
    maplist(arg(3), Constants, Terms),
    maplist(arg(2), Constants, Types),
    maplist(type_sources(Task), Types, Sources),
    findall(Terms,
            (   member(Number, Models),
                has(Task, model(Number, Model)),
                (   Call = facts(Goal)
                ->  call(Goal)
                ;   maplist(type_constant(Task, Model), Sources, Terms)
                )
            ),
            All),
    sort(All, Distinct),
    maplist(maplist(value_id(Task)), Distinct, Tuples).

type_constant(Task, Model, Sources, Term) :-
    type_constants(Task, Model, Sources, _-Constants),
    member(Term, Constants).
