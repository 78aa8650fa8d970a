//! What `phi why` prints, and that it stays small.

use std::path::Path;

use insta::assert_snapshot;

use crate::shell::{corpus, folder, run, transcript};

const TRAMS: &str = "\
:- dynamic closed/1.
track(quay, mill).  track(mill, park).  track(park, quay).
track(mill, zoo).   track(depot, quay).
ride(From, To) :- track(From, To), \\+ closed(To).
ride(From, To) :- ride(From, Via), track(Via, To).
stops([], 0).
stops([_|Rest], N) :- stops(Rest, M), N is M + 1.
fare(Age, Fare) :- ( Age < 16 -> Fare = 0 ; Age >= 65, Fare = 1 ; Fare = 3 ).
calls_at(Stop, Line) :- member(Stop, Line), dif(Stop, depot).
";

const SUMS: &str = "\
count([], 0).
count([_|Rest], N + 1) :- count(Rest, N).
head([First|_]) ->> First.
small(1). small(2).
starts_small(List) :- small(head(List)).
pick ->> eta(N, small(N)).
total(pick + pick).
twins(Same, Same) :- small(Same).
differ(One, Other) :- One \\= Other.
";

fn why(folder: &Path, commands: &[&[&str]]) -> String {
    let commands: Vec<_> = commands.iter().map(|it| [&["why"], *it].concat()).collect();
    transcript(
        folder,
        &commands.iter().map(Vec::as_slice).collect::<Vec<_>>(),
    )
}

#[test]
fn derivations() {
    let folder = folder(&[("trams.pl", TRAMS), ("sums.phi", SUMS)]);
    assert_snapshot!(why(
        folder.path(),
        &[
            &["trams.pl", "ride(depot, zoo)"],
            &["trams.pl", "ride(Start, park)"],
            &["trams.pl", "ride(quay, zoo), ride(quay, park)"],
            &["trams.pl", "stops([quay,mill], N)"],
            &["trams.pl", "fare(70, 1)"],
            &["trams.pl", "calls_at(mill, [quay,mill])"],
            &["sums.phi", "total(3)"],
            &["sums.phi", "small(2)", "--format", "json"],
        ]
    ));
}

#[test]
fn failures() {
    let folder = folder(&[("trams.pl", TRAMS), ("sums.phi", SUMS)]);
    assert_snapshot!(why(
        folder.path(),
        &[
            &["trams.pl", "ride(zoo, quay)"],
            &["trams.pl", "ride(quay, depot)"],
            &["trams.pl", "track(Stop, Stop)"],
            &["trams.pl", "\\+ ride(quay, mill)"],
            &["trams.pl", "stops([quay], 2)"],
            &["trams.pl", "fare(30, 1)"],
            &["trams.pl", "calls_at(zoo, [quay,mill])", "--levels", "1"],
            &["trams.pl", "ride(quay"],
            &["trams.pl", "walk(quay, zoo)"],
            &["sums.phi", "count([a], 2)"],
            &["sums.phi", "starts_small([])"],
            &["sums.phi", "twins([_], f(_))"],
            &["sums.phi", "small(3)", "--format", "ron"],
        ]
    ));
}

#[test]
fn beyond_the_iterates() {
    assert_snapshot!(why(
        &corpus(),
        &[
            &["queens.phi", "queens(4, Board)", "--size", "1"],
            &["queens.phi", "queens(3, Board)", "--size", "1"],
            &["queens.phi", "queens(9, Board)", "--search-steps", "100"],
            &["readings.phi", "mortal(king(france))"],
            &["readings.phi", "mortal(king(france))", "--strict"],
            &[
                "dice.phi",
                "face(double(throw))",
                "--ints",
                "0..0",
                "--steps",
                "1"
            ],
        ]
    ));
}

/// Both sides meet a tree of 2⁶⁰ nodes, or one that is thousands deep.
#[test]
fn output_grows_with_the_number_of_atoms() {
    let twice = "both(0). both(N) :- N > 0, both(N - 1), both(N - 1).";
    let down = "down(0). down(N) :- N > 0, down(N - 1).";
    let terms = "grow(0, _). grow(N, T) :- N > 0, grow(N - 1, f(T,T)).";
    let folder = folder(&[
        ("twice.phi", twice),
        ("down.phi", down),
        ("terms.phi", terms),
    ]);
    for (arguments, atoms) in [
        (["twice.phi", "both(60)", "--ints", "0..60"], 60),
        (["twice.phi", "both(12)", "--steps", "1"], 12),
        (["down.phi", "down(300)", "--ints", "0..300"], 300),
        (["down.phi", "down(20000)", "--ints", "0..1"], 20_000),
        (["terms.phi", "grow(60, a)", "--size", "1"], 60),
    ] {
        let (code, text, _) = run(folder.path(), &[&["why"], &arguments[..]].concat());
        assert_eq!(code, 0, "{arguments:?}: {text}");
        let lines = text.lines().count();
        assert!((2 * atoms..4 * atoms).contains(&lines), "{arguments:?}");
        assert!(text.lines().all(|line| line.chars().count() < 300));
    }
}
