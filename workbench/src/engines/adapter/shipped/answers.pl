% Prints the answers to a goal as replies of protocol 2, in ISO Prolog.

phi__run(Goal) :- phi__run(Goal, Goal, tuples).

% Each time that Search succeeds, Answer is a tuple under Key.
phi__run(Search, Answer, Key) :-
    catch(phi__each(Search, Answer, Key), Ball, phi__raised(Ball)),
    flush_output.

phi__each(Search, Answer, Key) :-
    call(Search), phi__numbered(Answer), Answer =.. [_|Values],
    nl, write('{"more":true,"'), write(Key), write('":[['), phi__terms(Values, ''), write(']]}'), nl,
    fail.
phi__each(_, _, _) :- nl, write('{"tuples":[]}'), nl.

phi__raised(Ball) :-
    phi__plain(Ball, Plain), phi__numbered(Plain),
    nl, write('{"tuples":[],"raised":'), phi__term(Plain), write('}'), nl.

% Each Prolog has its own idea of an error's context.
phi__plain(error(Formal, _), error(Formal, _)) :- !.
phi__plain(Ball, Ball).

phi__numbered(Term) :- term_variables(Term, Variables), phi__number(Variables, 0).

phi__number([], _).
phi__number([phi__variable(N)|Variables], N) :- M is N + 1, phi__number(Variables, M).

phi__terms([], _).
phi__terms([Term|Terms], Before) :- write(Before), phi__term(Term), phi__terms(Terms, ',').

phi__term(Term) :- number(Term), !, write(Term).
phi__term(phi__variable(N)) :- !, write('{"variable":'), write(N), write('}').
phi__term([]) :- !, write('"[]"').
phi__term([Head|Tail]) :- !, write('["."'), phi__terms([Head, Tail], ','), write(']').
phi__term(Term) :- atomic(Term), !, atom_codes(Term, Codes), write('"'), phi__codes(Codes), write('"').
phi__term(Term) :- Term =.. Parts, write('['), phi__terms(Parts, ''), write(']').

phi__codes([]).
phi__codes([Code|Codes]) :- phi__code(Code), phi__codes(Codes).

phi__code(Code) :- Code >= 35, Code =< 126, Code =\= 92, !, put_code(Code).
phi__code(Code) :- write('\\u'), phi__digit(Code, 12), phi__digit(Code, 8), phi__digit(Code, 4), phi__digit(Code, 0).

phi__digit(Code, Shift) :-
    Digit is (Code >> Shift) /\ 15, sub_atom('0123456789abcdef', Digit, 1, _, Letter), write(Letter).
