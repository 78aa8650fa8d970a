//! `spec Head :- Goal.` and `property name: forall X: Premise ==> exists Y: Conclusion.`
//!
//! None of these words is an operator, nor are `:` and `==>`. An item is read as a claim only if it
//! is no ordinary term, so a program may use them as it likes.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{Name, TOP, Term};
use crate::read::Problem;

/// The name of the term that holds a specification's clause.
pub(crate) const SPEC: &str = "$spec";
/// The name of the term that holds a property's name (or `[]`), premise and conclusion, and then
/// `forall(X..)` and `exists(Y..)` with the variables that it quantifies.
pub(crate) const PROPERTY: &str = "$property";

impl Parser<'_> {
    /// The item as a claim, if it starts like one and is not a term.
    pub(super) fn claim(&mut self) -> Option<Parsed<Term>> {
        let Token::Name(word) = self.token() else {
            return None;
        };
        if self.operators.prolog || !matches!(&**word, "spec" | "property") {
            return None;
        }
        let mut ordinary = Parser::new(self.tokens, self.operators);
        let is_term = ordinary.term(TOP).is_ok() && ordinary.at + 1 == self.tokens.len();
        let arrow = self.find_arrow();
        // A fault in `spec(a).` or in `spec :- a.` is one in an ordinary clause.
        let mut rest = Parser::new(self.tokens, self.operators);
        rest.at = 1;
        let has_operand = rest.starts_operand() && !rest.opens_arguments(1);
        if is_term || !has_operand && arrow.is_none() {
            return None;
        }
        let start = self.span();
        self.at = 1;
        let parts = match &**word {
            "spec" => self.term(TOP).map(|clause| (SPEC, vec![clause])),
            _ => self.property(arrow).map(|parts| (PROPERTY, parts)),
        };
        Some(parts.map(|(name, parts)| Term::compound(name.into(), parts, self.since(start))))
    }

    fn property(&mut self, arrow: Option<usize>) -> Parsed<Vec<Term>> {
        let mut name = Name::from(super::NIL);
        let start = self.span();
        if let [
            _,
            (Token::Name(word) | Token::Quoted(word), _),
            (Token::Name(colon), _),
            ..,
        ] = self.tokens
            && &**colon == ":"
        {
            name = word.clone();
            self.at = 3;
        }
        let mut premise = Term::atom("true".into(), start);
        let (mut all, mut some) = (Vec::new(), Vec::new());
        if arrow.is_some() {
            self.quantified("forall", &mut all)?;
            if self.is_at_quantifier("exists") {
                let problem = Problem::error(self.span(), "`exists` must come after `==>`");
                let note = "a variable of the premise ranges over all values that meet it";
                return Err(Box::new(problem.note(note)));
            }
            self.end = arrow;
            premise = self.term(TOP)?;
            self.word("==>")?;
        }
        self.quantified("forall", &mut all)?;
        self.quantified("exists", &mut some)?;
        if self.is_at_quantifier("forall") {
            let problem = Problem::error(self.span(), "`forall` must come before `exists`");
            let note = "to say that a goal holds for all `Y`, deny that it fails for some: \
                        `not fails(X,_Y)`";
            return Err(Box::new(problem.note(note)));
        }
        Ok(vec![
            Term::atom(name, start),
            premise,
            self.term(TOP)?,
            Term::compound("forall".into(), all, start),
            Term::compound("exists".into(), some, start),
        ])
    }

    /// No term has a name and then a variable, unless the name is an operator.
    fn is_at_quantifier(&self, word: &str) -> bool {
        let next = &self.tokens[self.at..];
        matches!(next, [(Token::Name(name), _), (Token::Variable(_), _), ..] if &**name == word)
            && self.operators.prefix(word).is_none()
    }

    /// Any number of `word X, Y:`.
    fn quantified(&mut self, word: &str, variables: &mut Vec<Term>) -> Parsed<()> {
        while self.is_at_quantifier(word) {
            loop {
                self.at += 1;
                if !matches!(self.token(), Token::Variable(name) if &**name != "_") {
                    let message = format!("`{word}` needs a named variable here");
                    let problem = Problem::error(self.span(), message);
                    let note = format!("the form is `{word} X, Y: Goal`");
                    return Err(Box::new(problem.note(note)));
                }
                variables.push(self.term(0)?);
                if *self.token() != Token::Punctuation(',') {
                    break;
                }
            }
            self.word(":")?;
        }
        Ok(())
    }

    /// The first `==>` outside all brackets.
    fn find_arrow(&self) -> Option<usize> {
        let mut depth = 0_isize;
        self.tokens.iter().position(|(token, _)| {
            match token {
                Token::Punctuation('(' | '[' | '{') => depth += 1,
                Token::Punctuation(')' | ']' | '}') => depth -= 1,
                _ => {}
            }
            depth == 0 && matches!(token, Token::Name(name) if &**name == "==>")
        })
    }
}
