:- module(sc_examples,
          [ collect_examples/5,         % +Task, +Predicate, +Negatives, +FirstId, -Examples
            labelled_atom/5,            % +Task, +Sign, +Predicate, +Model, -Atom
            type_sources/3,             % +Task, +Type, -Type-Sources
            type_constants/4            % +Task, +Model, +Type-Sources, -Type-Constants
          ]).
:- use_module(library(apply), [foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(lists), [append/2, list_to_set/2, member/2, sum_list/2]).
:- use_module(library(ordsets), [ord_intersection/3, ord_memberchk/2, ord_subtract/3, ord_union/3]).
:- use_module(library(pairs), [pairs_values/2]).
:- use_module(library(random), [randset/3]).
:- use_module(library(varnumbers), [varnumbers/2]).
:- use_module(database, [bounded/3, is_table_of_facts/2]).
:- use_module(errors, [input_error/3, located/2, note/4]).
:- use_module(store, [has/2, has_property/3, remember/2, stored_goal/6]).

/** <module> Positive examples, given negatives and closed-world negatives
*/

%!  collect_examples(+Task, +Predicate, +Negatives, +FirstId, -Examples:list) is det.
%   Numbers the examples of Predicate in every model, from FirstId. Negatives is `given`
%   or closed_world(Most): past Most candidates, a sample stands in for them. Examples
%   is a flat list of runs: model index, 1 for positives or 0, size, weight of each.

collect_examples(Task, Predicate, Negatives, FirstId, Examples) :-
    findall(Index-Model, has(Task, model(Index, Model)), Models),
    schemas(Task, Predicate, Negatives, Schemas),
    findall(Type, ( member(_-Typed, Schemas), member(_-Type, Typed) ), Used),
    sort(Used, Types),
    maplist(type_sources(Task), Types, Sources),
    maplist(model_spaces(Task, Schemas, Sources), Models, Spaces),
    sampling_rate(Task, Predicate, Negatives, Spaces, Rate),
    maplist(model_runs(Task, Predicate, Rate), Spaces, Lists),
    append(Lists, All),
    report_conflicts(Task, Predicate, All),
    include(is_run, All, Runs),
    foldl(store_run(Task), Runs, FirstId-Examples, _-[]).

is_run(run(_, _, [_|_], _)).

store_run(Task, run(Index-Model, Label, Atoms, Weight),
          Id0-[Index, Label, Size, Weight|Rest], Id-Rest) :-
    foldl(store_example(Task, Model), Atoms, Id0, Id),
    Size is Id - Id0.

store_example(Task, Model, Atom, Id, Next) :-
    remember(Task, example(Id, Model, Atom)),
    Next is Id + 1.

model_runs(Task, Predicate, Rate, Key-Spaces,
           [conflict(Model, Both), run(Key, 1, Positives, 1), run(Key, 0, Given, 1)|Runs]) :-
    Key = _-Model,
    labelled_atoms(Task, positive, Predicate, Model, Positives),
    labelled_atoms(Task, negative, Predicate, Model, Given),
    ord_intersection(Positives, Given, Both),
    ord_union(Positives, Given, Labelled),
    (   Rate >= 1
    ->  findall(Atom, ( member(Atom-Domains, Spaces), maplist(domain_member, Domains) ), All),
        sort(All, Distinct),
        ord_subtract(Distinct, Labelled, Unlabelled),
        Runs = [run(Key, 0, Unlabelled, 1)]
    ;   maplist(sampled_run(Key, Rate, Labelled), Spaces, Runs)
    ).

labelled_atoms(Task, Sign, Predicate, Model, Atoms) :-
    signed(Sign, Predicate, Signed),
    (   is_table_of_facts(Task, Signed)
    ->  findall(Atom, labelled_atom(Task, Sign, Predicate, Model, Atom), All)
    ;   once(( has_property(Task, Signed, defined_at(Where)) ; Where = nowhere )),
        Predicate = Name/Arity,
        functor(Atom, Name, Arity),
        located(Where, bounded(Task, [Atom],
                               findall(Atom, labelled_atom(Task, Sign, Predicate, Model, Atom), All))),
        (   member(Open, All), \+ ground(Open)
        ->  input_error(Where, "the example ~q is not ground", [Open])
        ;   true
        )
    ),
    sort(All, Atoms).

signed(positive, Predicate, Predicate).
signed(negative, Name/Arity, neg(Name)/Arity).

%!  labelled_atom(+Task, +Sign, +Predicate, +Model, ?Atom) is nondet.

labelled_atom(Task, Sign, Name/Arity, Model, Atom) :-
    signed(Sign, Name/Arity, Signed),
    length(Arguments, Arity),
    Atom =.. [Name|Arguments],
    stored_goal(Task, Signed, given, Model, Arguments, Goal),
    call(Task:Goal).

report_conflicts(Task, Name/Arity, Runs) :-
    findall(Model-Atom, ( member(conflict(Model, Atoms), Runs), member(Atom, Atoms) ), Conflicts),
    (   Conflicts = [Model-Atom|Others]
    ->  length(Others, Count),
        once(( has_property(Task, neg(Name)/Arity, defined_at(Where)) ; Where = nowhere )),
        (   Count =:= 0 -> More = "" ; format(string(More), " (so are ~D more atoms)", [Count]) ),
        note(Task, Where, "~q is both a positive and a negative example in the model ~q~w, \c
                           and counts once as each", [Atom, Model, More])
    ;   true
    ).

% The shapes of a predicate's atoms, as Atom-Places, from its head modes or else its body modes.
schemas(_, _, given, []).
schemas(Task, Name/Arity, closed_world(_), Schemas) :-
    functor(Atom, Name, Arity),
    (   member(Kind, [head, body]),
        findall(Atom-Own, ( mode_atom(Task, Kind, Atom, Own), numbervars(Atom, 0, _) ), All),
        All \== []
    ->  list_to_set(All, Distinct),
        maplist(varnumbers, Distinct, Schemas)
    ;   Schemas = []
    ).

mode_atom(Task, Kind, Atom, Typed) :-
    has(Task, mode(_, mode(Kind, _, Atoms, Places, _, _))),
    member(Atom, Atoms),
    term_variables(Atom, Variables),
    maplist(typed_variable(Places), Variables, Typed).

typed_variable(Places, Variable, Variable-Type) :-
    (   member(place(_, Type, Own), Places), Own == Variable -> true ; Type = any ).

% A space is Atom-Domains, with a Variable-Constants pair for each variable of Atom.
model_spaces(Task, Schemas, Sources, Index-Model, (Index-Model)-Spaces) :-
    maplist(type_constants(Task, Model), Sources, Table),
    copy_term(Schemas, Own),
    maplist(schema_space(Table), Own, Spaces).

schema_space(Table, Atom-Typed, Atom-Domains) :-
    maplist(typed_domain(Table), Typed, Domains).

typed_domain(Table, Variable-Type, Variable-Constants) :-
    memberchk(Type-Constants, Table).

domain_member(Variable-Constants) :- member(Variable, Constants).

%!  type_sources(+Task, +Type, -Type-Sources) is det.
%!  type_constants(+Task, +Model, +Type-Sources, -Type-Constants) is det.
%   The constants of a type are the terms that stand, in Model, where some mode has it.

type_sources(Task, Type, Type-Sources) :-
    findall(Atom-Variable,
            (   mode_atom(Task, _, Atom, Typed),
                member(Variable-Type, Typed),
                numbervars(Atom, 0, _)
            ),
            All),
    sort(All, Distinct),
    maplist(varnumbers, Distinct, Sources).

type_constants(Task, Model, Type-Sources, Type-Constants) :-
    findall(Constant,
            ( member(Atom-Constant, Sources), known_atom(Task, Model, Atom), ground(Constant) ),
            Found),
    sort(Found, Constants).

known_atom(Task, Model, Atom) :-
    functor(Atom, Name, Arity),
    (   Sign = positive
    ;   Sign = negative, has_property(Task, Name/Arity, target)
    ),
    signed(Sign, Name/Arity, Signed),
    (   is_table_of_facts(Task, Signed)
    ->  labelled_atom(Task, Sign, Name/Arity, Model, Atom)
    ;   % A rule may need its inputs, and then has nothing to say about a type.
        catch(call_with_inference_limit(
                  findall(Atom, labelled_atom(Task, Sign, Name/Arity, Model, Atom), Atoms),
                  1_000_000, Outcome),
              error(Formal, Context),
              ( Formal = python_error(_, _), throw(error(Formal, Context)) )),
        Outcome \== inference_limit_exceeded,
        member(Atom, Atoms)
    ).

space_size(_-Domains, Size) :-
    pairs_values(Domains, Lists),
    foldl(times_length, Lists, 1, Size).

times_length(List, Size0, Size) :-
    length(List, Length),
    Size is Size0 * Length.

sampling_rate(_, _, given, _, 1).
sampling_rate(Task, Predicate, closed_world(Most), Models, Rate) :-
    findall(Size, ( member(_-Spaces, Models), member(Space, Spaces), space_size(Space, Size) ), Sizes),
    sum_list(Sizes, Total),
    (   Total =< Most
    ->  Rate = 1
    ;   Rate is Most / Total,
        set_random(seed(0)),
        note(Task, nowhere, "~q has ~D closed-world atoms, so a weighted sample of about ~D stands \c
                             in for its negatives; max_negatives sets the size", [Predicate, Total, Most])
    ).

sampled_run(Key, Rate, Labelled, Space, run(Key, 0, Atoms, Weight)) :-
    space_size(Space, Size),
    Draws is min(Size, ceiling(Rate * Size)),
    (   Draws =:= 0 -> Numbers = [] ; randset(Draws, Size, Numbers) ),
    Space = Atom-Domains,
    maplist(domain_array, Domains, Arrays),
    findall(Atom, ( member(Number, Numbers), foldl(digit, Arrays, Number, _) ), Drawn),
    sort(Drawn, Sorted),
    ord_subtract(Sorted, Labelled, Atoms),
    findall(x, ( member(Atom, Labelled), maplist(is_in_domain, Domains) ), Inside),
    length(Inside, Known),
    length(Atoms, Kept),
    Weight is (Size - Known) / max(Kept, 1).

domain_array(Variable-Constants, Variable-Array) :-
    compound_name_arguments(Array, constants, Constants).

digit(Variable-Array, Number, Rest) :-
    compound_name_arity(Array, _, Base),
    Position is Number mod Base + 1,
    arg(Position, Array, Variable),
    Rest is Number // Base.

is_in_domain(Value-Constants) :- ord_memberchk(Value, Constants).
