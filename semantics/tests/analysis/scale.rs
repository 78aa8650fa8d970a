//! Shapes on which a careless analysis overflows the stack or never ends.

use crate::analyse;

const LARGE: usize = 20_000;

#[test]
fn a_long_ring_of_negations_is_known_to_be_shortest() {
    let rule = |n| format!("p{n} :- not p{}.\n", (n + 1) % LARGE);
    let analysis = analyse("t.lp", &String::from_iter((0..LARGE).map(rule)));
    assert!(analysis.cycles[0].shortest);
    assert_eq!(analysis.cycles[0].steps.len(), LARGE);
}

#[test]
fn deep_nesting() {
    let nest = |open: &str, inside: &str, close: &str| {
        format!("{}{inside}{}", open.repeat(LARGE), close.repeat(LARGE))
    };
    let both_ways = r"both(G) :- G, \+ G.";
    let texts = [
        (
            "t.pl",
            format!("p(X) :- {}.", nest(r"\+ (q ; ", "p(X)", ")")),
        ),
        (
            "t.pl",
            format!("p :- {}. {both_ways}", nest("both(", "p", ")")),
        ),
        (
            "t.lp",
            format!("p(1) :- {}.", nest("not ", &nest("p(", "1", ")"), "")),
        ),
        ("t.phi", format!("p(X) :- {}.", nest("not ", "p(X)", ""))),
    ];
    for (name, text) in texts {
        let analysis = analyse(name, &text);
        assert_eq!(analysis.cycles[0].steps.len(), 1);
        assert!(analysis.cycles[0].steps[0].source.len() < 300);
    }
}
