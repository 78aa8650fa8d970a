//! Systems whose answers are known, each needing a technique of its own.

use phi_rewriting::termination::WORK;
use phi_semantics::{Deadline, Interrupt};

use crate::question;

const AC: &str = "+(x,y) ->= +(y,x)  +(+(x,y),z) ->= +(x,+(y,z))  +(x,+(y,z)) ->= +(+(x,y),z)  \
    *(x,y) ->= *(y,x)  *(*(x,y),z) ->= *(x,*(y,z))  *(x,*(y,z)) ->= *(*(x,y),z)";

const SQUARING: &str = "go(yes,x) -> go(num(x),s(*(x,x)))  num(0) -> yes  num(s(x)) -> num(x)  \
    *(0,y) -> 0  *(s(x),y) -> +(y,*(x,y))  +(0,y) -> y  +(s(x),y) -> s(+(x,y))";

#[track_caller]
fn answers(rules: &str, expected: Option<bool>, mentions: &str) {
    let work = if expected.is_some() { WORK } else { WORK / 40 };
    let answer = question(rules).decide(work, &Deadline::default());
    let text = answer.explanation;
    assert_eq!(
        answer.certificate.map(|it| it.terminates()),
        expected,
        "{text}"
    );
    assert!(text.contains(mentions), "{text}");
}

#[track_caller]
fn terminates(rules: &str, technique: &str) {
    answers(rules, Some(true), technique);
}

#[track_caller]
fn loops(rules: &str) {
    answers(rules, Some(false), "There is a loop");
}

#[test]
fn dependency_pairs() {
    terminates("", "no rule");
    terminates("twice(x) -> pair(x,x)", "no dependency pairs");
    terminates("f(a,x) -> f(b,p(x,x))", "no cycle");
    terminates("r(s(x),y) -> r(x,r(x,p(y,y)))", "subterm criterion");
    terminates("f(a,b,x) -> f(h(x),x,x)  h(x) -> x", "innermost");
    // The sizes in a call with four arguments are not related, so no ranking is found first.
    let minus = "le(0,y) -> yes  le(s(x),0) -> no  le(s(x),s(y)) -> le(x,y)  \
        p(0,a,a,a) -> 0  p(s(x),a,a,a) -> x  \
        m(x,y) -> if(le(x,y),x,y)  if(yes,x,y) -> 0  if(no,x,y) -> s(m(p(x,a,a,a),y))";
    terminates(minus, "Narrowing");
}

#[test]
fn orders() {
    terminates("f(s(x),y) -> p(f(y,x),f(x,y))", "natural numbers");
    terminates(
        "down(s(x)) -> x  f(s(x)) -> p(f(down(s(x))),x)  g(x,y) -> x  g(x,y) -> y",
        "max(x1 - ",
    );
    terminates(
        "f(f(x)) -> f(g(f(x)))  g(x) -> h(x)  h(g(x)) -> g(x)",
        "removed",
    );
    terminates("f(f(a,x),a) -> f(f(x,f(a,a)),a)", "vectors");
    terminates("f(s(x),y) -> g(f(y,x),f(x,y))  a ->= a", "multiset");
    terminates(
        "f(s(x),s(y)) -> f(f(x,s(y)),y)  f(x,0) -> s(x)  a ->= a",
        "compares x2, x1",
    );
    let composition = "o(l(x),y) -> l(o(x,d(a,o(y,b))))  o(d(x,y),z) -> d(o(x,z),o(y,z))  \
        o(o(x,y),z) -> o(x,o(y,z))  l(x) -> x  d(x,y) -> x  d(x,y) -> y";
    terminates(composition, "weighted path order");
}

#[test]
fn relative_termination() {
    terminates("f(s(x)) -> f(x)  g(x) ->= g(h(x))", "Rule removal");
    let times = "*(x,0) -> 0  *(x,s(y)) -> +(x,*(x,y))  +(x,0) -> x  +(x,s(y)) -> s(+(x,y))";
    terminates(
        &format!("{times}  *(x,+(y,z)) -> +(*(x,y),*(x,z))  {AC}"),
        "x1*x2",
    );
    loops(&format!("+(a,b) -> +(b,a)  {AC}"));
    loops("a -> b  b ->= a");
}

#[test]
fn rules_that_loop() {
    loops("from(x) -> cons(x,from(s(x)))");
    loops("f(x,a) -> f(b,x)  b -> a");
    loops("f(a,b,x) -> f(x,x,x)  g(x,y) -> x  g(x,y) -> y");
    loops("f(x,x) -> f(a,b)  b -> a");
    loops("a(b(x)) -> b(b(a(a(x))))");
    loops("a -> f(x)");
    loops("x -> f(x)");
}

#[test]
fn a_loop_may_pass_through_long_conditions() {
    let rules = "ones -> c(i,later)  force(later) -> ones  force(i) -> i  force(x) -> x  \
        num(i) -> yes  both(yes,x) -> all(force(x))  all(c(x,y)) -> check(num(force(x)),x,force(y))  \
        check(yes,x,y) -> again(num(force(x)),force(x),force(y))  \
        again(yes,x,y) -> both(num(force(x)),force(y))";
    loops(rules);
}

#[test]
fn endless_sequences_with_no_loop() {
    let recurs = |rules, lemma| answers(rules, Some(false), lemma);
    let shuttle = "f(s(x),y) -> f(x,s(y))  f(0,y) -> f(s(y),0)";
    recurs(shuttle, "f(s^n[x], y) ->* f(x, s^n[y])");
    let growing = "go(yes,x) -> go(whole(x),c(a,x))  whole(nil) -> yes  whole(c(x,y)) -> whole(y)";
    recurs(growing, "is c(a, x)");
    let chase = "go(yes,x,y) -> go(gt(x,y),d(x),s(y))  gt(s(x),0) -> yes  gt(s(x),s(y)) -> gt(x,y)  \
        d(0) -> 0  d(s(x)) -> s(s(d(x)))";
    recurs(chase, "d(s^n[x]) ->* s^n[s^n[d(x)]]");
}

#[test]
fn an_endless_sequence_that_no_tower_describes_is_left_open() {
    answers(SQUARING, None, "go#(yes, x) -> go#(");
}

#[test]
fn counting_up_to_a_bound() {
    let le = "le(0,y) -> yes  le(s(x),0) -> no  le(s(x),s(y)) -> le(x,y)";
    let up = "up(x,y) -> if(le(x,y),x,y)  if(yes,x,y) -> c(x,up(s(s(x)),y))  if(no,x,y) -> nil";
    terminates(&format!("{le}  {up}"), "A ranking");
    terminates(
        &format!("{le}  {up}  coin -> heads  coin -> tails"),
        "Writing",
    );
}

#[test]
fn applicative_rules_are_uncurried() {
    let rules = "@(f,@(g,x)) -> @(g,@(f,@(f,x)))  @(f,@(h,x)) -> @(h,@(g,x))  \
        @(@(map,x),@(@(c,y),z)) -> @(@(c,@(x,y)),@(@(map,x),z))";
    terminates(rules, "map_2(x, c_2(y, z))");
}

#[test]
fn an_encoding_of_context_sensitive_rules_is_undone() {
    let rules = "top(m(x)) -> top(p(x))  top(ok(x)) -> top(act(x))  \
        act(f(x,x)) -> m(f(a,b))  act(b) -> m(a)  p(a) -> ok(a)  p(b) -> ok(b)  \
        p(f(x,y)) -> f(p(x),p(y))  f(ok(x),ok(y)) -> ok(f(x,y))  \
        act(f(x,y)) -> f(act(x),y)  f(m(x),y) -> m(f(x,y))";
    terminates(rules, "f(x1, _)");
}

#[test]
fn innermost_steps() {
    let decide = |rules| {
        let answer = question(rules)
            .innermost()
            .decide(WORK, &Deadline::default());
        answer.certificate.map(|it| it.terminates())
    };
    assert_eq!(decide("f(a) -> f(a)  a -> b"), Some(true));
    assert_eq!(decide("f(x,x) -> f(a,b)  b -> a"), Some(false));
    assert_eq!(decide("from(x) -> cons(x,from(s(x)))"), Some(false));
}

#[test]
fn a_passed_deadline_stops_the_search() {
    let interrupt = Interrupt::default();
    interrupt.raise();
    let answer = question(SQUARING).decide(u64::MAX, &Deadline::default().or(&interrupt));
    assert!(answer.certificate.is_none() && answer.explanation.contains("stopped"));
}

#[test]
fn deep_and_wide_terms_are_no_danger() {
    let deep = |inner: &str| "s(".repeat(990) + inner + &")".repeat(990);
    terminates(&format!("f({},y) -> f(x,p(y,y))", deep("x")), "removed");
    loops(&format!("f(x) -> f({})", deep("x")));
    let wide = vec!["x"; 2000].join(",");
    terminates(&format!("f(s(x)) -> g(f(x),{wide})"), "removed");
}
