use crate::common::{typed, typeless};

#[test]
fn eq_stops_at_the_first_difference() {
    typed("")
        .all("R = ([1,spin] eq [2,spin])", &["R = false"])
        .all("R = (upward(1) eq [1,2])", &["R = false"])
        .all("R = ([1,first([])] eq [1,2])", &[])
        .all("R = (join([1],[2]) eq [late(1),2])", &["R = true"]);
}

#[test]
fn a_wanted_result_is_all_that_is_explored() {
    typed("function seven(int) =>> bool. seven(X) ->> X eq 7.")
        .all("X eq join([1],[2])", &["X = [1,2]"])
        .all("seven(X)", &["X = 7"])
        .all(
            "R = (X eq 1 and Y eq 2), R = true",
            &["R = true, X = 1, Y = 2"],
        )
        .all("X eq 1 or X eq 2", &["X = 1", "X = 2"])
        .all("X eq more(X)", &[]);
}

#[test]
fn eq_is_true_only_of_terms_with_values() {
    typed("")
        .all("_X eq [first([])]", &[])
        .all("_X eq _X, _X = first([])", &[])
        .all("_X eq _Y, _Y = [first([])]", &[])
        .all("X eq X", &["X = _1"]);
}

#[test]
fn false_enumerates_by_type() {
    typed("function differ(A,A) =>> bool. differ(X,Y) ->> ([X] eq [Y]) eq false.")
        .all("(X eq hearts) = false", &["X = clubs", "X = spades"])
        .all(
            "(X eq [true]) = false",
            &["X = []", "X = [false|_1]", "X = [true,_1|_2]"],
        )
        .all(
            "differ(X,Y), ignore(X and Y)",
            &["X = true, Y = false", "X = false, Y = true"],
        )
        .all("differ(X,Y), X = Y", &[])
        .all("differ(X,3), in(X,[3,4])", &["X = 4"])
        .first("differ(X,0)", &["X = 1", "X = -1"]);
}

#[test]
fn a_typeless_program_has_the_constructors_that_it_mentions() {
    typeless("p(f(b)). test(X) ->> if X eq a then a else b.")
        .all("test(X) = b", &["X = f(_1)", "X = b"]);
}
