//! Prolog programs whose meaning lies in the order of the search: cut, conditionals, negation,
//! `call`, exceptions, `findall` and tests of instantiation.

mod generate;
mod shrink;

use std::collections::BTreeSet;

use super::term::Term;

/// Each control construct and built-in predicate that a program may use, with its arities.
const BUILT_IN: [(&str, usize, usize); 18] = [
    ("true", 0, 0),
    ("fail", 0, 0),
    ("!", 0, 0),
    (",", 2, usize::MAX),
    (";", 2, usize::MAX),
    ("->", 2, 2),
    ("\\+", 1, 1),
    ("once", 1, 1),
    ("call", 1, 3),
    ("catch", 3, 3),
    ("throw", 1, 1),
    ("findall", 3, 3),
    ("=", 2, 2),
    ("\\=", 2, 2),
    ("==", 2, 2),
    ("\\==", 2, 2),
    ("var", 1, 1),
    ("nonvar", 1, 1),
];

/// A program that defines `answer`, whose answers count in their order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    /// Heads and bodies, with those of a predicate together.
    clauses: Vec<[Term; 2]>,
}

impl Control {
    /// The arity of `answer`.
    pub fn arity(&self) -> usize {
        let mut heads = self.clauses.iter().map(|[head, _]| head);
        heads
            .find(|it| it.name == "answer")
            .map_or(0, |it| it.arguments.len())
    }

    /// The name and the arity of each predicate.
    pub fn predicates(&self) -> Vec<(String, usize)> {
        let heads = self
            .clauses
            .iter()
            .map(|[head, _]| (head.name.clone(), head.arguments.len()));
        let mut predicates: Vec<_> = heads.collect();
        predicates.dedup();
        predicates
    }

    /// The program as ISO Prolog.
    pub fn text(&self) -> String {
        let line = |[head, body]: &[Term; 2]| {
            let body = Vec::from_iter((body.name != "true").then(|| body.clone()));
            let mut clause = Term::clause(head.clone(), body);
            clause.hide_singletons();
            format!("{clause}.\n")
        };
        self.clauses.iter().map(line).collect()
    }

    /// Each head and body, as `build` makes it from a name and its arguments. The name may be a
    /// variable's or a numeral. The constructor of lists is `.`, and `,` and `;` have two arguments.
    pub fn clauses<T>(&self, build: &mut impl FnMut(&str, Vec<T>) -> T) -> Vec<[T; 2]> {
        fn built<T>(
            name: &str,
            arguments: &[Term],
            build: &mut impl FnMut(&str, Vec<T>) -> T,
        ) -> T {
            let parts = match arguments {
                [first, rest @ ..] if rest.len() > 1 && matches!(name, "," | ";") => {
                    vec![
                        built(&first.name, &first.arguments, build),
                        built(name, rest, build),
                    ]
                }
                _ => arguments
                    .iter()
                    .map(|it| built(&it.name, &it.arguments, build))
                    .collect(),
            };
            build(if name == super::term::CONS { "." } else { name }, parts)
        }
        let each = self.clauses.iter();
        each.map(|it| {
            it.each_ref()
                .map(|term| built(&term.name, &term.arguments, build))
        })
        .collect()
    }

    /// What a fault on it might turn on: the constructs that it uses, but for the commonest.
    pub fn traits(&self) -> BTreeSet<String> {
        let mut traits = BTreeSet::new();
        for [_, body] in &self.clauses {
            let names = body.subterms().map(|it| &*it.name);
            let names = names.filter(|name| BUILT_IN.iter().any(|it| it.0 == *name));
            traits.extend(names.filter_map(|name| match name {
                "true" | "fail" | "," | "=" => None,
                "!" => Some("cut"),
                ";" => Some("or"),
                "->" => Some("if-then"),
                "\\+" => Some("not"),
                "\\=" => Some("not-unifiable"),
                "==" | "\\==" => Some("identical"),
                "nonvar" => Some("var"),
                name => Some(name),
            }));
            traits.extend(
                goals(body)
                    .iter()
                    .any(|it| it.is_variable())
                    .then_some("variable-goal"),
            );
        }
        traits.into_iter().map(str::to_owned).collect()
    }
}

/// The goals that are written in a body, outermost first.
fn goals(body: &Term) -> Vec<&Term> {
    let inner: &[usize] = match (&*body.name, body.arguments.len()) {
        ("," | ";" | "->", _) => {
            return std::iter::once(body)
                .chain(body.arguments.iter().flat_map(goals))
                .collect();
        }
        ("\\+" | "once" | "call", 1) => &[0],
        ("catch", 3) => &[0, 2],
        ("findall", 3) => &[1],
        _ => &[],
    };
    let inner = inner.iter().flat_map(|&it| goals(&body.arguments[it]));
    std::iter::once(body).chain(inner).collect()
}
