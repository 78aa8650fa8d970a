//! The exact text of values. That any value reads back is tested beside the printer.

use phi_semantics::{Answer, Expr, Head, Terms};

use crate::{query, reprint, right_side, value};

const SUMS: &str = "constructors e => n(int), x, e+e, e-e, e*e, -e, e^e, e mod e.
                    constructors signed => int/int, \\int.";

#[test]
fn as_few_brackets_and_spaces_as_will_read_back() {
    for text in [
        "x+x*x", "(x+x)*x", "x-x-x", "x-(x-x)", "- -x", "-(x+x)", "x- -x", "(-x)^x",
    ] {
        assert_eq!(reprint(SUMS, text), text);
    }
    for text in ["- (x+x)^x", "x mod (x+x)", "n(-9)", "4/ -9", "\\7"] {
        assert_eq!(reprint(SUMS, text), text);
    }
    for text in [
        "(a,b)",
        "f((a,b),[c|_1])",
        "(a=b)",
        "{a,b}",
        "(not a)",
        "'A'('b c')",
    ] {
        assert_eq!(reprint("", text), text);
    }
}

#[test]
fn a_minus_constructor_is_not_a_sign() {
    let text = "constructors t => -(int), int-int.";
    assert_eq!(reprint(text, "[-(7), -(-7), 4-(-9)]"), "[-(7),- -7,4- -9]");
}

#[test]
fn variables_are_numbered_across_an_answer_and_its_output() {
    let query = query("", "V = ['A b',Q|P], W = P");
    let mut terms = Terms::default();
    let [p, q] = [5, 3].map(|n| terms.add(Head::Variable(n), &[]));
    let name = query
        .program
        .constructors()
        .find(|&id| query.program[id].name == "A b");
    let atom = terms.add(Head::Constructor(name.unwrap()), &[]);
    let values = vec![atom, q, p, q];
    assert_eq!(
        query.print_answer(&terms, &values),
        "V = 'A b', Q = _1, P = _2, W = _1"
    );
    let mut answer = Answer::new(terms, values);
    answer.output = vec![Some(atom), Some(p), None];
    assert_eq!(query.print_output(&answer), "A b_2\n");
}

#[test]
fn a_lambda_prints_with_what_it_captured() {
    let goal = "F = lambda([X], if X then A-B else apply(lambda([A],A),[B]))";
    let query = query("", goal);
    let Expr::Lambda(lambda) = right_side(&query) else {
        panic!("not a lambda");
    };
    let mut terms = Terms::default();
    let captured = [4, -9].map(|n| value(&Expr::Integer(n.into()), &mut terms));
    let closure = terms.add(Head::Lambda(lambda.site), &captured);
    assert_eq!(
        query.print_term(&terms, closure),
        "lambda([X],if X then 4- -9 else apply(lambda([A],A),[-9]))"
    );
}

#[test]
fn a_function_prints_as_its_name() {
    assert_eq!(reprint("function up(int) =>> int.", "[up,abs]"), "[up,abs]");
}
