:- module(sc_builtins,
          [ harmless/3,                 % +Name, +Arity, -Module
            silenced/2,                 % +Name, +Arity
            system_knows/2              % +Name, +Arity
          ]).
:- use_module(library(lists), [member/2]).

/** <module> The built-ins that a file may call without --trust

This is a list of what is allowed, not of what is banned: each entry computes
on terms and touches nothing else. Where one takes a goal, goals.pl translates
that goal too, so the list holds however a goal is built.
*/

%!  harmless(+Name, +Arity, -Module) is semidet.

harmless(Name, Arity, system) :-
    pure_builtin(Name),
    current_predicate(system:Name/Arity), !.
harmless(Name, Arity, Module) :-
    library_of(Name, Arity, Library),
    pure_library(Library, Module), !,
    use_module(library(Library), []).

library_of(Name, Arity, Library) :-
    functor(Head, Name, Arity),
    \+ current_predicate(system:Name/Arity),
    predicate_property(sc_builtins_probe:Head, autoload(File)),
    file_base_name(File, Library).

pure_library(Library, Library) :-
    memberchk(Library, [ lists, apply, aggregate, pairs, ordsets, assoc, solution_sequences,
                         random, ugraphs, occurs, dif, ctypes, rbtrees, heaps ]).

pure_builtin(Name) :-
    member(Names,
           [ [ true, fail, false, !, ',', ;, ->, *->, \+, once, ignore, forall, findall, bagof,
               setof, repeat ],
             [ =, \=, ==, \==, @<, @>, @=<, @>=, =@=, \=@=, ?=, compare, subsumes_term,
               unify_with_occurs_check ],
             [ is, <, >, =<, >=, =:=, =\=, between, succ, plus, truncate, divmod ],
             [ var, nonvar, atom, number, atomic, compound, callable, is_list, integer, float,
               rational, string, ground ],
             [ functor, arg, =.., copy_term, term_variables, compound_name_arity,
               compound_name_arguments, numbervars, term_hash ],
             [ length, memberchk, sort, msort, keysort ],
             [ atom_codes, atom_chars, char_code, atom_length, atom_number, number_codes,
               number_chars, atom_string, number_string, atom_concat, atomic_list_concat,
               sub_atom, upcase_atom, downcase_atom, char_type, code_type, name, string_chars,
               string_codes, string_code, string_length, string_concat, string_lower,
               string_upper, sub_string, split_string, text_concat, text_to_string ]
           ]),
    memberchk(Name, Names), !.

%!  silenced(+Name, +Arity) is semidet.
%   Printing succeeds and shows nothing: standard output belongs to the results.

silenced(Name, Arity) :-
    memberchk(Name/Arity, [ write/1, writeln/1, writeq/1, print/1, write_canonical/1, nl/0, tab/1,
                            format/1, format/2, print_message/2, flush_output/0, debug/3,
                            portray_clause/1, garbage_collect/0, style_check/1 ]).

%!  system_knows(+Name, +Arity) is semidet.
%   SWI-Prolog has this predicate, built in or in a library.

system_knows(Name, Arity) :-
    (   current_predicate(system:Name/Arity)
    ;   library_of(Name, Arity, _)
    ;   sub_atom(Name, 0, _, _, py_)
    ), !.
