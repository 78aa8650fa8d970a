use phi_engine::Stop;

use crate::common::typed;

#[test]
fn division_rounds_down() {
    typed("")
        .all(
            "R = [9 div 2, -9 div 2, 9 div -2, -9 div -2]",
            &["R = [4,-5,-5,4]"],
        )
        .all(
            "R = [9 mod 2, -9 mod 2, 9 mod -2, -9 mod -2]",
            &["R = [1,1,-1,-1]"],
        )
        .all("R = 9 div late(0)", &[])
        .all("ignore(9 mod 0)", &["yes"]);
}

#[test]
fn integers_cross_the_word_size_both_ways() {
    typed("function big(int) =>> int. big(1152921504606846976) ->> 1. big(_) ->> 0.")
        .all("R = 1152921504606846975 + 1", &["R = 1152921504606846976"])
        .all(
            "R = -1152921504606846976 - 1",
            &["R = -1152921504606846977"],
        )
        .all(
            "R = abs(-1152921504606846976)",
            &["R = 1152921504606846976"],
        )
        .all(
            "R = -1152921504606846976 div -1",
            &["R = 1152921504606846976"],
        )
        .all("1152921504606846976 - 1 = 1152921504606846975", &["yes"])
        .all(
            "R = [big(1073741824 * 1073741824), big(1073741824 * 2147483648)]",
            &["R = [1,0]"],
        )
        .all("4294967296 * 4294967296 eq 18446744073709551616", &["yes"])
        .all("4294967296 * 4294967296 = 18446744073709551617", &[])
        .all("-4294967296 * 4294967296 < 1", &["yes"]);
}

#[test]
fn one_unknown_in_a_sum_is_solved() {
    typed("")
        .all("20 = X + 6", &["X = 14"])
        .all("20 = 6 - X", &["X = -14"])
        .all("20 = (1 - (X - 2)) + late(4)", &["X = -13"])
        .all("Y = X + 1, Y = 3", &["Y = 3, X = 2"])
        .all("X + 1 = Y - 1, Y = 5", &["X = 3, Y = 5"])
        .all("X + 1 eq 3", &["X = 2"])
        .all("X = X + 1", &[]);
}

#[test]
fn other_unknowns_are_enumerated_fairly() {
    typed("")
        .first(
            "X * Y = 2",
            &[
                "X = 1, Y = 2",
                "X = 2, Y = 1",
                "X = -1, Y = -2",
                "X = -2, Y = -1",
            ],
        )
        .first("X > 500", &["X = 501"])
        .first("X + X = 8", &["X = 4"])
        .undecided("X * 2 = 7");
}

#[test]
fn a_recursive_function_on_integers_runs_backwards() {
    typed("function fib(int) =>> int. fib(N) ->> if N < 2 then N else fib(N-1) + fib(N-2).")
        .first("fib(N) = 89, N > 1, N < 20", &["N = 11"]);
}

#[test]
fn an_enormous_integer_is_a_limit() {
    let case = typed("function blow(int) =>> int. blow(N) ->> if N < 0 then 0 else blow(N*N).");
    let mut case = case;
    case.options.steps = None;
    let outcome = case.run("R = blow(2)", 1, false).unwrap();
    assert!(matches!(outcome.stop, Some(Stop::Undecided(_))));
}
