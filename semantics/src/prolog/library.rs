//! The library's text, read once. A program gets only the definitions that it calls.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::load::Definition;
use crate::source::{GOAL, Source};
use crate::syntax::{Name, Operators, Reader, Term};

/// The function that evaluates data. It is not one that a file can call.
pub(crate) const EVALUATE: &str = "evaluate";

/// The numbers by which spans refer to the library's two texts.
const LISTS: u32 = GOAL - 1;
const ARITHMETIC: u32 = GOAL - 2;

static PREDICATES: LazyLock<Part> = LazyLock::new(|| {
    let source = Source::new("<library>/lists.pl", include_str!("lists.pl"));
    Part::read(LISTS, source, &Operators::prolog())
});

static FUNCTIONS: LazyLock<Part> = LazyLock::new(|| {
    let source = Source::new("<library>/arithmetic.phi", include_str!("arithmetic.phi"));
    Part::read(ARITHMETIC, source, &Operators::standard())
});

/// The clauses of a library predicate.
pub(crate) fn clauses(name: &str, arity: usize) -> Option<&'static [Definition]> {
    PREDICATES.definitions(name, arity)
}

/// The one rule of a library function.
pub(crate) fn rule(name: &str, arity: usize) -> Option<&'static Definition> {
    FUNCTIONS.definitions(name, arity)?.first()
}

/// The name and arity of each library predicate that a file may call.
pub(crate) fn exports<'a>() -> impl Iterator<Item = (&'a str, usize)> {
    let exports = PREDICATES.exports.iter();
    exports.filter_map(|export| match export.functor()? {
        ("/", [name, arity]) => name.as_atom().zip(arity.as_natural()),
        _ => None,
    })
}

/// The library text of this number.
pub(crate) fn source(number: u32) -> Option<&'static Source> {
    match number {
        LISTS => Some(&PREDICATES.source),
        ARITHMETIC => Some(&FUNCTIONS.source),
        _ => None,
    }
}

struct Part {
    source: Source,
    definitions: FxHashMap<(Name, usize), Vec<Definition>>,
    exports: Vec<Term>,
}

impl Part {
    fn read(number: u32, source: Source, operators: &Operators) -> Self {
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut exports = Vec::new();
        let mut reader = Reader::new(number, &source.text);
        while let Some(item) = reader.item(operators) {
            let term = item.ok().expect("the library has no syntax error");
            let definition = Definition::of(&term);
            match definition.head.functor().unwrap_or_default() {
                (":-", [module]) => {
                    exports.extend(
                        module
                            .subterms()
                            .find_map(Term::as_list)
                            .into_iter()
                            .flatten()
                            .cloned(),
                    );
                }
                (name, arguments) => {
                    let key = (name.into(), arguments.len());
                    definitions.entry(key).or_default().push(definition);
                }
            }
        }
        Self {
            source,
            definitions,
            exports,
        }
    }

    fn definitions(&self, name: &str, arity: usize) -> Option<&[Definition]> {
        let found = self.definitions.get(&(name.into(), arity));
        found.map(Vec::as_slice)
    }
}
