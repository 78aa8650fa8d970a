//! A hunt's system as a `.phi` file.

use itertools::Itertools;
use phi_rewriting::{Signature, Symbol, System, Term};

use super::functions::Functions;

pub(super) fn program(system: &System, [left, right]: &[Term; 2]) -> String {
    let show = |term| show(&system.signature, term);
    let rules = system.rules.iter();
    let rules = rules.map(|rule| format!("{} ->> {}.\n", show(&rule.left), show(&rule.right)));
    format!(
        "{}\n?- {} = {}.\n",
        rules.format(""),
        show(left),
        show(right)
    )
}

/// Functions are `f`, `g` and so on, constants `a`, `b`, and other constructors `s`, `t`.
pub(super) fn named(arities: &[usize], functions: &Functions) -> Signature {
    let mut signature = Signature::default();
    let mut used = [0; 3];
    for (symbol, &arity) in (0..).map(Symbol).zip(arities) {
        let kind = if functions.has(symbol) {
            0
        } else {
            1 + usize::from(arity > 0)
        };
        signature.intern(&lettered(["fghk", "abcd", "stuv"][kind], used[kind]), arity);
        used[kind] += 1;
    }
    signature
}

fn lettered(letters: &str, number: usize) -> String {
    let letter = letters.get(number..=number);
    letter.map_or_else(|| format!("{}{number}", &letters[..1]), str::to_owned)
}

fn show(signature: &Signature, term: &Term) -> String {
    match term {
        Term::Var(variable) => lettered("XYZUVW", variable.0 as usize),
        Term::App(symbol, arguments) if arguments.is_empty() => signature.name(*symbol).into(),
        Term::App(symbol, arguments) => {
            let arguments = arguments.iter().map(|it| show(signature, it));
            format!("{}({})", signature.name(*symbol), arguments.format(","))
        }
    }
}
