% SWI-Prolog. Each program is loaded by a fork of this process, so none sees what another left.

:- module(swipl_adapter, [serve/0]).
:- use_module(library(apply)).
:- use_module(library(http/json)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(library(unix)).
:- use_module(library(wfs)).
:- include(answers).

:- dynamic complaint/1.
:- multifile user:message_hook/3.

user:message_hook(Message, error, _) :- assertz(complaint(Message)).
user:message_hook(_, warning, _).

serve :-
    set_prolog_gc_thread(false),
    set_stream(user_input, encoding(utf8)), set_stream(user_output, buffer(full)), prompt(_, ''),
    % Whatever a table or a load needs is loaded once, before the forks.
    load(":- table phi__warm/1. phi__warm(1).", warm), forall(user:phi__warm(_), true),
    current_prolog_flag(version_data, swi(Major, Minor, Patch, _)),
    atomic_list_concat([Major, Minor, Patch], '.', Version),
    Least is -(1 << 63), Most is (1 << 63) - 1,
    say(_{protocol: 2, name: swipl, version: Version, languages: [datalog, control],
          features: [symbols, 'quoted-symbols', propositions, negation, wildcards, unstratified, equality,
                     order, arithmetic, count, sum, min, max],
          integers: [Least, Most], tabling: true, ends: true, tree: false, reproduces: true,
          options: [['-O'], ['optimise_unify=false', 'last_call_optimisation=false'], [dynamic], [tnot],
                    [subsumptive, subsumptive, incremental, monotonic, shared], ['few-tables']]}),
    repeat,
    read_line_to_string(user_input, Line),
    (   Line == end_of_file -> halt
    ;   atom_json_dict(Line, Request, [value_string_as(atom)]), reply(Request), fail
    ).

say(Reply) :- json_write_dict(user_output, Reply, [width(0)]), nl, flush_output.

reply(Request) :-
    Request.ask == write, !,
    source(Request, Source), goal(Request, Goal), numbervars(Goal, 0, _),
    (   Request.stratified == false
    ->  format(atom(Main), "main :- forall(call_delays(~p, If), (print((~p :- If)), nl)).~n", [Goal, Goal])
    ;   Main = Request.main
    ),
    atomic_list_concat([Source, '\n', Main], Text),
    say(_{files: _{'program.pl': Text}, command: 'swipl -q -g main -t halt program.pl'}).
reply(Request) :-
    fork(Child),
    (   Child == child
    ->  % Halting would take longer than most programs do.
        ignore(catch(run(Request), _, true)), flush_output, current_prolog_flag(pid, Self), kill(Self, 9)
    ;   wait(Child, Status),
        ( Status == signaled(9) -> true ; format(user_error, "~nthe engine ended as ~w~n", [Status]), halt(1) )
    ).

run(Request) :-
    \+ source(Request, _), !, say(_{mistake: 'the program could not be translated'}).
run(Request) :-
    source(Request, Source), load(Source, program), goal(Request, Goal),
    (   complaint(Message)
    ->  format(atom(Text), "at load: ~q", [Message]), say(_{error: Text})
    ;   phi__run((call_delays(user:Goal, If), ( If == true -> Key = tuples ; Key = undefined )), Goal, Key)
    ).

load(Source, Name) :- open_string(Source, Stream), load_files(user:Name, [stream(Stream)]).

goal(Request, Goal) :- functor(Goal, answer, Request.arity).

source(Request, Source) :-
    findall(Line, ( directive(Request, Directive), format(atom(Line), ":- ~w.~n", [Directive]) ), Lines),
    (   uses_tnot(Request)
    ->  atomic_list_concat(Parts, '\\+ ', Request.text), atomic_list_concat(Parts, 'tnot ', Text)
    ;   Text = Request.text
    ),
    append(Lines, [Text], All), atomic_list_concat(All, Source).

has(Request, Option) :- memberchk(Option, Request.options).

uses(Request, Feature) :- memberchk(Feature, Request.features).

% It needs a ground goal.
uses_tnot(Request) :- Request.stratified == false, !.
uses_tnot(Request) :- has(Request, tnot), uses(Request, negation), \+ uses(Request, wildcards).

is_tabled(Request, _) :- uses_tnot(Request), !.
is_tabled(_, Relation) :- Relation.recursive == true, !.
is_tabled(Request, Relation) :-
    Request.language == datalog, Relation.derived == true,
    % Without tables, a long program takes exponential time.
    \+ ( has(Request, 'few-tables'), length(Request.relations, Count), Count =< 6 ).

mode(Request, monotonic) :-
    has(Request, monotonic), !, \+ ( member(Feature, [negation, count, sum, min, max]), uses(Request, Feature) ).
mode(Request, Mode) :- member(Mode, [subsumptive, incremental, shared]), has(Request, Mode), !.

directive(Request, 'set_prolog_flag(optimise, true)') :- has(Request, '-O').
directive(Request, 'op(900, fy, tnot)') :- uses_tnot(Request).
directive(Request, set_prolog_flag(Flag, Value)) :-
    member(Option, Request.options), atomic_list_concat([Flag, Value], =, Option).
directive(Request, Directive) :-
    member(Relation, Request.relations),
    (   is_tabled(Request, Relation)
    ->  Kind = (table), Modes = [subsumptive, incremental, monotonic, shared]
    ;   has(Request, dynamic), Kind = (dynamic), Modes = [incremental, monotonic]
    ),
    (   mode(Request, Mode), memberchk(Mode, Modes) -> atom_concat(' as ', Mode, As) ; As = '' ),
    format(atom(Directive), "~w ~w/~d~w", [Kind, Relation.name, Relation.arity, As]).
