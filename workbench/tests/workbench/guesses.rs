//! Counterexamples that no level reaches, and guesses that must not become counterexamples.

use phi_corpus::{Choices, Profile, Sample};
use phi_engine::{Options, Solver, Stop};
use phi_falsifier::Falsifier;
use phi_semantics::{Claims, Deadline, Implication, Program, Reading};
use phi_workbench::Settings;
use phi_workbench::verify::{Check, Standing, check, verify};

const HEAPS: &str = include_str!("../../../corpus/verify/heaps.phi");

const LISTS: &str = "function len(list(A)) =>> int. len([]) ->> 0. len([_|L]) ->> 1 + len(L).
    function at(list(A), int) =>> A. at([X|L], N) ->> if N eq 0 then X else at(L, N - 1).
    function has(list(int), int) =>> bool. has([], _) ->> false. has([Y|L], X) ->> X eq Y or has(L, X).
    function distinct(list(int)) =>> bool. distinct([]) ->> true.
    distinct([X|L]) ->> if has(L, X) then false else distinct(L).";

fn claims(text: &str) -> Claims {
    let program = Program::parse("t.phi", text).unwrap_or_else(|errors| panic!("{errors}"));
    Claims::written_in(&program).unwrap()
}

fn last_claim(text: &str) -> Implication {
    claims(text).properties.pop().unwrap().implication
}

fn settings(steps: u64) -> Settings {
    let mut settings = Settings::default();
    settings.steps = steps;
    settings
}

fn checked(text: &str, settings: &Settings) -> Check {
    check(&last_claim(text), settings).unwrap()
}

/// The list of integers `L` that refutes a claim.
fn refuting_list(text: &str) -> Vec<i64> {
    let found = checked(&format!("{LISTS} {text}"), &settings(2_000_000));
    let list = &found.counterexample.expect(text).bindings["L"];
    serde_json::from_str(list).unwrap()
}

#[test]
fn a_random_derivation_is_shrunk_to_the_nodes_that_matter() {
    for seed in 0..2 {
        let mut settings = settings(4_000_000);
        settings.seed = seed;
        let found = checked(HEAPS, &settings).counterexample.unwrap();
        // A heap of rank 3 has at least seven nodes.
        assert_eq!(found.text.matches("node").count(), 14, "{}", found.text);
        assert!(!found.smallest);
    }
}

#[test]
fn a_failure_jumps_back_over_the_choices_that_did_not_matter() {
    // Each of 41 places on a ring differs from the next, and from the one seven further on.
    let colours = refuting_list(
        "function apart(list(int), int, int) =>> bool.
        apart(L, I, D) ->> (at(L, I) eq at(L, (I + D) mod 41)) eq false.
        function proper(list(int), int) =>> bool.
        proper(L, I) ->> I eq 41 or (apart(L, I, 1) and apart(L, I, 7) and proper(L, I + 1)).
        property len(L) = 41, proper(L, 0) ==> has(L, 99).",
    );
    assert_eq!(colours.len(), 41);
    for (at, colour) in colours.iter().enumerate() {
        assert!(*colour != colours[(at + 1) % 41] && *colour != colours[(at + 7) % 41]);
    }
}

#[test]
fn a_later_conjunct_prunes_the_search_for_an_earlier_one() {
    let mut walk = refuting_list(
        "function hops(list(int)) =>> bool.
        hops([X,Y|L]) ->> Y >= 0 and Y < 12 and (abs(X - Y) eq 3 or abs(X - Y) eq 5) and hops([Y|L]).
        hops(_) ->> true.
        property (hops(L) and distinct(L) and len(L) eq 12 and at(L, 0) eq 1) = false.",
    );
    assert!(
        walk.windows(2)
            .all(|it| [3, 5].contains(&it[0].abs_diff(it[1])))
    );
    walk.sort_unstable();
    assert_eq!(walk, Vec::from_iter(0..12));
}

#[test]
fn the_integers_grow_apart_from_the_size() {
    let claim = "property L = [X,Y], X > 150, Y > X + 150 ==> Y mod 7 < 6.";
    let [x, y] = refuting_list(claim)[..] else {
        panic!("it has two elements");
    };
    assert!(x > 150 && y > x + 150 && y % 7 == 6);
}

#[test]
fn a_wrong_guess_refutes_nothing() {
    // The falsifier knows only the lazy reading.
    let text = format!(
        "{LISTS} function none =>> bool. pred any(bool). any(_).
        property len(L) = 70, at(L, 0) = true, any(none) ==> fail."
    );
    let mut settings = settings(400_000);
    assert_eq!(checked(&text, &settings).standing, Standing::Refuted);
    settings.oracle.reading = Reading::Strict;
    let found = checked(&text, &settings);
    assert!(found.counterexample.is_none() && found.unconfirmed == 0);
}

#[test]
fn bounds_that_are_given_are_kept() {
    let mut settings = settings(2_000_000);
    settings.oracle.size = Some(5);
    let found = checked(HEAPS, &settings);
    assert_eq!((found.counterexample.is_none(), found.tests), (true, 0));
}

#[test]
fn the_seed_decides_the_tests() {
    let tests = |seed| {
        let mut settings = settings(200_000);
        settings.seed = seed;
        check(&claims(HEAPS).properties[0].implication, &settings)
            .unwrap()
            .tests
    };
    assert!(tests(1) == tests(1) && tests(1) != tests(2));
}

#[test]
fn a_premise_that_is_met_only_beyond_the_levels_is_met() {
    let text = format!("{LISTS} property len(L) = 70, at(L, 0) = true ==> at(L, 0).");
    let outcome = verify(&claims(&text), &settings(400_000)).next();
    assert!(!outcome.unwrap().unwrap().is_vacuous());
}

/// The falsifier may be wrong, but would be useless if that were common.
#[test]
fn guesses_at_the_goals_of_random_programs_are_answers() {
    let (mut right, mut wrong) = (0, Vec::new());
    for (case, &profile) in (0..300).zip(Profile::ALL.iter().cycle()) {
        let sample = Sample::generate(profile, &mut Choices::from_seed(5, case));
        let text = format!("{}property ({}) ==> fail.", sample.program(), sample.goal());
        let program = Program::parse("t.phi", &text).ok();
        let Some(mut claims) = program.and_then(|it| Claims::written_in(&it).ok()) else {
            continue;
        };
        let claim = claims.properties.remove(0).implication;
        let (mut falsifier, never) = (Falsifier::new(&claim, 0, 8_000, None), Deadline::default());
        let turns = std::iter::from_fn(|| falsifier.due().map(|_| falsifier.turn(&never)));
        let Some(guess) = turns.flatten().next() else {
            continue;
        };
        let answer = falsifier.shrink(&guess, &never).answer();
        let query = claim.instance(&answer.terms, &answer.values).unwrap();
        let mut options = Options::default();
        options.steps = Some(50_000);
        let mut solver = Solver::new(&query, &options).unwrap();
        match solver.next_answer() {
            Ok(Some(_)) => right += 1,
            _ if solver.stop() == Some(Stop::Exhausted) => wrong.push(text),
            _ => {}
        }
    }
    assert!(
        right > 100 && wrong.len() * 50 < right,
        "{right} {wrong:#?}"
    );
}
