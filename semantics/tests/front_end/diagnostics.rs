//! What users read when something is wrong.

use insta::assert_snapshot;

use crate::diagnose;

#[test]
fn every_syntax_error_is_reported() {
    assert_snapshot!(diagnose(
        r"owns(ann,cat)
owns(bob,dog).
owns(cy,[fish,bird).
owns('dee,newt).
owns(‘Eve’,ant).
owns (flo,bee).
same(A,B,C) :- A = B = C.
sign(N) ->> if N > 0 then 1.
path('c:\dir').
weight(ann,1.5).
op(1300,xfx,likes).
half(N) --> N div 2.
/* owns(gus,eel).
"
    ));
}

#[test]
fn every_type_error_is_reported() {
    assert_snapshot!(diagnose(
        "constructors suit => hearts, spades.
pred trump(suit).
trump(3).
trump(spdaes).
function first(list(Item)) =>> Item.
first([hearts|_]) ->> hearts.
pred knot.
knot :- L = [L], trupm(_), first([1]).
lead(hearts).
?- trump(hearts,spades), abs eq abs.
"
    ));
}

#[test]
fn faulty_declarations() {
    assert_snapshot!(diagnose(
        "constructors coin => heads, tails, heads.
constructors bag => bag(A).
constructors list(A) => nil, cons(A,list(A)).
function toss(coins) =>> coin.
function flip(coin).
pred fair(coin).
pred fair(int).
tails ->> heads.
X = X.
"
    ));
}

#[test]
fn an_unreadable_declaration_excuses_only_its_own_names() {
    assert_snapshot!(diagnose(
        "constructors way => up down.
pred goes(way).
goes(up).
goes(sideways).
"
    ));
}

#[test]
fn a_goal_is_not_a_condition() {
    assert_snapshot!(diagnose("same(X,Y) ->> if X = Y then yes else no."));
}

#[test]
fn recursion_through_negation_shows_each_step() {
    assert_snapshot!(diagnose(
        "wins(P) :- move(P,Q), not safe(Q).
safe(P) :- best(P) = P.
best(P) ->> eta(Q, (move(P,Q), wins(Q))).
move(a,b).
"
    ));
}

#[test]
fn rule_conditions_have_witnesses() {
    assert_snapshot!(diagnose(
        "function down(int) =>> int.
down(N+1) ->> N.
function alike(bool,bool) =>> bool.
alike(B,B) ->> true.
function some =>> int.
some ->> _N.
function second(list(int)) =>> int.
second([_,X|_]) ->> X.
second([0|_]) ->> 0.
second([]) ->> 0.
"
    ));
}

#[test]
fn likely_slips_in_a_typeless_file() {
    assert_snapshot!(diagnose(
        "above(Top,Base) :- on(Top,Bsae).
on(a,b).
next(N,M) :- M is N+1, abve(a,b).
holds(G) :- G.
?- under(a,b).
"
    ));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let items = "é,".repeat(400);
    assert_snapshot!(diagnose(&format!("p([{items}a b,{items}c]).")));
}
