:- module(sc_reader,
          [ read_sources/4,             % +Task, +Sources, +Files, -Items
            declare_operators/1,        % +Task
            read_goal/4                 % +Task, +Text, -Goal, -Names
          ]).
:- use_module(library(apply), [foldl/4, foldl/5, maplist/2, maplist/3]).
:- use_module(library(lists), [append/2, append/3, member/2, same_length/2]).
:- use_module(directives, [condition_holds/2, reading_directive/3]).
:- use_module(errors, [input_error/3, located/2]).
:- use_module(python, [call_python/3]).
:- use_module(terms, [conjuncts/2]).

/** <module> From source text to a list of items

An item is item(Section, Term, Where). Section is `plain`, `bg`, `in`,
model(Name) or `directive`. Nothing is stored and no goal of the user's runs
here, so a file with an error leaves nothing behind.
*/

%!  declare_operators(+Task) is det.

declare_operators(Task) :-
    forall(member(op(Priority, Type, Name),
                  [ op(500, fy, #), op(500, fy, -#), op(700, xfx, ::),
                    op(900, fy, not), op(1200, xfx, <-) ]),
           op(Priority, Type, Task:Name)).

%!  read_goal(+Task, +Text, -Goal, -Names:list) is det.
%   Reads exactly one term, with or without its full stop.

read_goal(Task, Text, Goal, Names) :-
    split_string(Text, "", " \t\n", [Trimmed]),
    (   ( Ending = "" ; Ending = "\n." ),
        string_concat(Trimmed, Ending, Source),
        catch(read_only_term(Task, Source, Goal, Names), error(syntax_error(_), _), fail)
    ->  true
    ;   input_error(nowhere, "syntax error in the goal ~q", [Trimmed])
    ).

read_only_term(Task, Source, Term, Names) :-
    setup_call_cleanup(
        open_string(Source, Stream),
        (   read_plain(Stream, Term, [], [module(Task), variable_names(Names)]),
            Term \== end_of_file,
            read_plain(Stream, end_of_file, [], [])
        ),
        close(Stream)).

%!  read_sources(+Task, +Sources, +Files:list, -Items:list) is det.
%   Sources is the Python object that finds and decodes files.

read_sources(Task, Sources, Files, Items) :-
    foldl(read_top_file(Task, Sources), Files, Items, []).

read_top_file(Task, Sources, Name, Items, Rest) :-
    read_file(Task, Sources, Name, nowhere, plain-nowhere, Section, Items, Rest),
    check_section_closed(Section).

read_file(Task, Sources, Name, Where, Section0, Section, Items, Rest) :-
    (   Where = at(From, _) -> true ; From = '' ),
    call_python(Sources, open(Name, From), Reply),
    (   Reply = [File, Text]
    ->  setup_call_cleanup(
            open_string(Text, Stream),
            read_items(source(Task, Sources, File, Text, Stream), Section0, Section, [], Items, Rest),
            close(Stream))
    ;   Reply = [Problem]
    ->  input_error(Where, "~w", [Problem])
    ;   Section = Section0, Items = Rest    % it has been read already
    ).

check_section_closed(plain-_) :- !.
check_section_closed(model(Name)-Where) :- !,
    input_error(Where, "the model ~q is never closed: add end(model(~q))", [Name, Name]).
check_section_closed(Section-Where) :-
    input_error(Where, "this section is never closed: add `:- end_~w.`", [Section]).

% Branches is the stack of open `:- if`s, each State-Where: State is `on`,
% `waiting` for a branch that holds, or `done`.
read_items(Source, Section0, Section, Branches, Items, Rest) :-
    next_term(Source, Term, Where, Layout),
    (   Term == end_of_file
    ->  check_branches_closed(Branches),
        Section = Section0, Items = Rest
    ;   conditional(Term, Where, Branches, Next)
    ->  read_items(Source, Section0, Section, Next, Items, Rest)
    ;   Branches = [State-_|_], State \== on
    ->  read_items(Source, Section0, Section, Branches, Items, Rest)
    ;   term_items(Term, Where, Layout, Source, Section0, Section1, Items, Items1),
        read_items(Source, Section1, Section, Branches, Items1, Rest)
    ).

next_term(source(Task, _, File, _, Stream), Term, at(File, Line), Position) :-
    catch(read_plain(Stream, Term, Quoted, [module(Task), term_position(Position)]),
          error(Formal, Context),
          read_error(Formal, Context, File, Stream)),
    stream_position_data(line_count, Position, Line),
    (   Quoted == [], nonvar(Term)
    ->  true
    ;   input_error(at(File, Line), "syntax error: this is not a clause", [])
    ).

% Unless they are asked for, quasi-quotations run their parser while they are read.
read_plain(Stream, Term, Quoted, Options) :-
    Option =.. [quasi_quotations, Quoted],      % check/0 does not know this option
    read_term(Stream, Term, [Option|Options]).

read_error(syntax_error(Cause), Context, File, Stream) :- !,
    (   Context = stream(_, Line, _, _), Line > 0 -> true ; line_count(Stream, Line) ),
    syntax_cause(Cause, Text),
    input_error(at(File, Line), "syntax error: ~w", [Text]).
read_error(resource_error(_), _, File, Stream) :- !,
    line_count(Stream, Line),
    input_error(at(File, Line), "this term is too large or too deeply nested to read", []).
read_error(Formal, Context, File, Stream) :-
    line_count(Stream, Line),
    located(at(File, Line), throw(error(Formal, Context))).

syntax_cause(operator_expected, "operator expected; is a comma or a full stop missing?") :- !.
syntax_cause(end_of_file, "the file ends inside a clause; is a full stop missing?") :- !.
syntax_cause(cannot_start_term, "a term is missing, or a bracket is not matched") :- !.
syntax_cause(Cause, Text) :-
    functor(Cause, Name, _),
    atomic_list_concat(Words, '_', Name),
    atomic_list_concat(Words, ' ', Text).

conditional((:- Directive), Where, Branches, Next) :-
    nonvar(Directive),
    branch(Directive, Where, Branches, Next).

branch(if(Condition), Where, Branches, [State-Where|Branches]) :-
    (   Branches = [Outer-_|_], Outer \== on
    ->  State = done
    ;   branch_state(waiting, Condition, Where, State)
    ).
branch(elif(Condition), Where, Branches, [State-Start|Outer]) :-
    open_branch(Branches, Where, Before-Start, Outer),
    branch_state(Before, Condition, Where, State).
branch(else, Where, Branches, Next) :-
    branch(elif(true), Where, Branches, Next).
branch(endif, Where, Branches, Outer) :-
    open_branch(Branches, Where, _, Outer).

open_branch([Branch|Outer], _, Branch, Outer).
open_branch([], Where, _, _) :-
    input_error(Where, "there is no `:- if` before this", []).

branch_state(waiting, Condition, Where, State) :- !,
    (   condition_holds(Condition, Where) -> State = on ; State = waiting ).
branch_state(_, _, _, done).

check_branches_closed([]).
check_branches_closed([_-Where|_]) :-
    input_error(Where, "this `:- if` has no `:- endif`", []).

term_items((:- Directive), Where, _, Source, Section0, Section, Items, Rest) :- !,
    directive_items(Source, Where, Directive, Section0-Items, Section-Rest).
term_items((?- _), _, _, _, Section, Section, Items, Items) :- !.
term_items(begin(Marker), Where, _, _, Section, model(Name)-Where, Items, Rest) :-
    model_marker(Marker, Where, Name), !,
    check_section_closed(Section),
    Items = [item(directive, model(Name), Where)|Rest].
term_items(end(Marker), Where, _, _, Section-_, plain-nowhere, Items, Items) :-
    model_marker(Marker, Where, Name), !,
    (   Section == model(Name)
    ->  true
    ;   Section = model(Open)
    ->  input_error(Where, "this ends the model ~q, but ~q is the open one", [Name, Open])
    ;   input_error(Where, "this ends the model ~q, which was not begun", [Name])
    ).
term_items(Term, Where, Position, Source, plain-Start, plain-Start, Items, Rest) :-
    clause_list(Term, Section, Clauses), !,
    element_lines(Source, Position, Where, Clauses, Places),
    foldl(listed_item(Section), Clauses, Places, Items, Rest).
term_items((Head --> Body), Where, _, _, Section-Start, Section-Start, [Item|Rest], Rest) :- !,
    located(Where, dcg_translate_rule((Head --> Body), Clause)),
    Item = item(Section, Clause, Where).
term_items(Term, Where, _, _, Section-Start, Section-Start, [item(Section, Term, Where)|Rest], Rest).

model_marker(Marker, Where, Name) :-
    nonvar(Marker),
    Marker = model(Name),
    (   ground(Name)
    ->  true
    ;   input_error(Where, "a model's name cannot hold a variable; quote it", [])
    ).

clause_list(in(Clauses), in, Clauses) :- is_list(Clauses).
clause_list(bg(Clauses), bg, Clauses) :- is_list(Clauses).

listed_item(Section, Clause, Where, [item(Section, Clause, Where)|Rest], Rest).

% Positions of subterms are dear, so only in/1 and bg/1 are read again for them.
element_lines(source(Task, _, File, Text, Stream), Position, at(File, Line), Clauses, Places) :-
    stream_position_data(char_count, Position, From),
    character_count(Stream, To),
    Length is To - From,
    sub_string(Text, From, Length, _, Own),
    term_string(_, Own, [module(Task), subterm_positions(Layout)]),
    (   Layout = term_position(_, _, _, _, [list_position(_, _, Elements, none)])
    ->  foldl(element_line(File, Own), Elements, Places, 0-Line, _)
    ;   same_length(Clauses, Places),
        maplist(=(at(File, Line)), Places)
    ).

element_line(File, Text, Element, at(File, Line), Offset0-Line0, Offset-Line) :-
    (   Element = parentheses_term_position(_, _, Inner)
    ->  arg(1, Inner, Offset)
    ;   arg(1, Element, Offset)
    ),
    Length is Offset - Offset0,
    sub_string(Text, Offset0, Length, _, Between),
    split_string(Between, "\n", "", Lines),
    length(Lines, Count),
    Line is Line0 + Count - 1.

directive_items(_, Where, Directive, _, _) :-
    \+ callable(Directive), !,
    input_error(Where, "~q is not a directive", [Directive]).
directive_items(_, Where, Directive, Section0-Items, (Section-Where)-Items) :-
    section_marker(Directive, Section, _), !,
    check_section_closed(Section0).
directive_items(_, Where, Directive, (Open-_)-Items, (plain-nowhere)-Items) :-
    section_marker(_, Section, Directive), !,
    (   Open == Section
    ->  true
    ;   input_error(Where, "there is no `:- begin_~w.` before this", [Section])
    ).
directive_items(Source, Where, Directive, State0, State) :-
    included_files(Directive, Files), !,
    foldl(include_file(Source, Where), Files, State0, State).
directive_items(Source, Where, Directive, Section-Items, Section-Rest) :-
    arg(1, Source, Task),
    conjuncts(Directive, Goals),
    (   maplist(declared_items(Task, Where), Goals, Lists)
    ->  append(Lists, Declared),
        append(Declared, Rest, Items)
    ;   Items = [item(directive, goal(Directive), Where)|Rest]
    ).

declared_items(Task, Where, Goal, Items) :-
    nonvar(Goal),
    located(Where, reading_directive(Goal, Task-Where, Items)).

section_marker(begin_bg, bg, end_bg).
section_marker(begin_in, in, end_in).

included_files([File|Files], [File|Files]) :- is_list(Files).
included_files(Directive, Files) :-
    Directive =.. [Name, Argument],
    memberchk(Name, [consult, include, ensure_loaded, use_module]),
    nonvar(Argument),
    Argument \= library(_),
    (   is_list(Argument) -> Files = Argument ; Files = [Argument] ).

include_file(_, _, Specification, State, State) :-
    subsumes_term(library(_), Specification), !.
include_file(source(Task, Sources, _, _, _), Where, Specification, Section0-Items, Section-Rest) :-
    (   path_segments(Specification, Name)
    ->  read_file(Task, Sources, Name, Where, Section0, Section, Items, Rest)
    ;   input_error(Where, "~q is not a file name", [Specification])
    ).

path_segments(Specification, Name) :-
    nonvar(Specification),
    (   Specification = Folder/File
    ->  path_segments(Folder, Start),
        path_segments(File, End),
        atomic_list_concat([Start, End], /, Name)
    ;   atomic(Specification),
        atom_string(Name, Specification)
    ).
