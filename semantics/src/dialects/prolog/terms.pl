% What the tests and the standard order mean on ground terms.
%
% A program gets `kind/2`, `rank/2` and `fields/2` as tables of its own constructors. The kind of an
% integer is 0, of `[]` 1, of an atom 2, and of a compound term 3. The rank of an integer is 0, and
% of any other term the place of its name and arity in the standard order.

X == X.
X \== Y :- X \= Y.

integer(X) :- kind(X, 0).
number(X) :- kind(X, 0).
not_integer(X) :- kind(X, Kind), Kind > 0.

atom(X) :- kind(X, 2).
not_atom(X) :- kind(X, Kind), Kind =\= 2.

compound(X) :- kind(X, 3).
atomic(X) :- kind(X, Kind), Kind < 3.

callable(X) :- kind(X, Kind), Kind >= 2.
not_callable(X) :- kind(X, Kind), Kind < 2.

float(_) :- fail.
not_float(_).

ground(_).
not_ground(_) :- fail.

is_list([]).
is_list([_|Rest]) :- is_list(Rest).

not_list([_|Rest]) :- not_list(Rest).
not_list(X) :- X \= [], X \= [_|_].

X @< Y :- order(X, Y, -1).
X @> Y :- order(X, Y, 1).
X @=< Y :- order(X, Y, Sign), Sign =< 0.
X @>= Y :- order(X, Y, Sign), Sign >= 0.

compare(Order, X, Y) :-
    order(X, Y, Sign),
    ( Sign < 0 -> Order = (<) ; Sign > 0 -> Order = (>) ; Order = (=) ).

order(X, Y, Sign) :-
    rank(X, Left), rank(Y, Right),
    (   Left < Right -> Sign = -1
    ;   Left > Right -> Sign = 1
    ;   Left > 0 -> fields(X, Xs), fields(Y, Ys), order_fields(Xs, Ys, Sign)
    ;   X < Y -> Sign = -1
    ;   X > Y -> Sign = 1
    ;   Sign = 0
    ).

order_fields([], [], 0).
order_fields([X|Xs], [Y|Ys], Sign) :-
    order(X, Y, First),
    ( First =:= 0 -> order_fields(Xs, Ys, Sign) ; Sign = First ).

sort(List, Set) :- keyed(List, Keyed), by_key(Keyed, Ordered), keyed(All, Ordered), unique(All, Set).

msort(List, Sorted) :- keyed(List, Keyed), by_key(Keyed, Ordered), keyed(Sorted, Ordered).

keysort(Pairs, Sorted) :-
    keyed_pairs(Pairs, Keyed), by_key(Keyed, Ordered), keyed_pairs(Sorted, Ordered).

% `sort/4`, whose orders `@<`, `@=<`, `@>` and `@>=` are 0 to 3 here.
sort_on(List, Key, Order, Sorted) :-
    keyed_on(List, Key, Keyed), arranged(Order, Keyed, Ordered), unkeyed(Ordered, Sorted).

keyed_on([], _, []).
keyed_on([X|Xs], N, [[Key|X]|Entries]) :-
    ( N =:= 0 -> Key = X ; fields(X, Fields), nth1(N, Fields, Key) ), keyed_on(Xs, N, Entries).

arranged(0, Keyed, Firsts) :- by_key(Keyed, Ordered), firsts(Ordered, Firsts).
arranged(1, Keyed, Ordered) :- by_key(Keyed, Ordered).
arranged(2, Keyed, Firsts) :- arranged(3, Keyed, Ordered), firsts(Ordered, Firsts).
arranged(3, Keyed, Ordered) :- reverse(Keyed, Back), by_key(Back, Up), reverse(Up, Ordered).

firsts([], []).
firsts([Entry], [Entry]).
firsts([[K|V],[L|W]|Rest], Firsts) :-
    ( K = L -> firsts([[K|V]|Rest], Firsts) ; Firsts = [[K|V]|Others], firsts([[L|W]|Rest], Others) ).

unkeyed([], []).
unkeyed([[_|X]|Entries], [X|Xs]) :- unkeyed(Entries, Xs).

% An entry is `[Key|Value]`, since a `-` would bring expressions into every program that sorts.
keyed([], []).
keyed([X|Xs], [[X]|Entries]) :- keyed(Xs, Entries).

keyed_pairs([], []).
keyed_pairs([Key-Value|Pairs], [[Key|Value]|Entries]) :- keyed_pairs(Pairs, Entries).

% A stable merge sort.
by_key([], []).
by_key([Entry], [Entry]).
by_key([A,B|Rest], Sorted) :-
    halves([A,B|Rest], [A,B|Rest], Front, Back),
    by_key(Front, Left), by_key(Back, Right), merged(Left, Right, Sorted).

halves([], Back, [], Back).
halves([_], Back, [], Back).
halves([_,_|Count], [X|Rest], [X|Front], Back) :- halves(Count, Rest, Front, Back).

merged([], Right, Right).
merged([Entry|Left], [], [Entry|Left]).
merged([[K|V]|Left], [[L|W]|Right], [Least|Rest]) :-
    order(K, L, Sign),
    (   Sign =< 0 -> Least = [K|V], merged(Left, [[L|W]|Right], Rest)
    ;   Least = [L|W], merged([[K|V]|Left], Right, Rest)
    ).

unique([], []).
unique([X], [X]).
unique([X,Y|Rest], Set) :- ( X = Y -> Set = Others ; Set = [X|Others] ), unique([Y|Rest], Others).
