% Reads the name of a folder from each line, and runs the program.pl there in a fork of itself.
% Nothing is imported into `user`, so a program sees what it would in a new process.

:- module(phi_forks, []).
:- use_module(library(readutil)).
:- use_module(library(unix)).
:- forall(member(Name, [apply, dif, error, lists, pairs]), use_module(library(Name), [])).

serve :-
    set_prolog_gc_thread(false), prompt(_, ''),
    % Read the index of the library once.
    predicate_property(phi_forks:sumlist(_, _), defined),
    say(phi__ready),
    repeat,
    read_line_to_string(user_input, Folder),
    (   Folder == end_of_file -> halt
    ;   fork(Child),
        (   Child == child -> run(Folder)
        ;   wait(Child, Status), say(phi__ended(Status)), fail
        )
    ).

run(Folder) :-
    open('/dev/null', read, Nothing), dup(Nothing, 0), dup(1, 2),
    working_directory(_, Folder),
    ignore(catch(load_files(user:'program.pl', []), Error, print_message(error, Error))),
    halt(1).

say(Term) :- format("~n~q~n", [Term]), flush_output.

:- initialization(serve, main).
