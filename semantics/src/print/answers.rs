//! Answers and values as text, with the operators of the query's program.

use super::{Place, Printer};
use crate::read::{EQUATED, TOP};
use crate::{Answer, Head, PredicateId, Query, TermId, Terms};

impl Query {
    /// `U = [1], V = [2|_1]`, or `yes` if the query shows nothing. Unbound variables are numbered
    /// from one, in the order in which they appear.
    pub fn print_answer(&self, terms: &Terms, values: &[TermId]) -> String {
        if self.shown.is_empty() {
            return "yes".into();
        }
        let mut printer = self.printer(terms);
        self.equations(&mut printer, values);
        printer.take()
    }

    /// Each value as it stands in [`Query::print_answer`], with variables numbered across them all.
    pub fn print_values(&self, terms: &Terms, values: &[TermId]) -> Vec<String> {
        let mut printer = self.printer(terms);
        let each = values.iter().map(|&value| {
            printer.term(value, Place::Right(EQUATED));
            printer.take()
        });
        each.collect()
    }

    /// One value. A `lambda` prints as it was written, with the values that it captured.
    pub fn print_term(&self, terms: &Terms, term: TermId) -> String {
        let mut printer = self.printer(terms);
        // In a typeless program `a,b` is a term like any other.
        let pair = self
            .program
            .front_end
            .pair
            .filter(|_| self.program.signature().is_none());
        let is_pair = matches!(terms.head(term), Head::Constructor(id) if pair == Some(*id));
        printer.term(term, Place::Enclosed(if is_pair { EQUATED } else { TOP }));
        printer.take()
    }

    /// A predicate applied to values.
    pub fn print_atom(
        &self,
        predicate: PredicateId,
        terms: &Terms,
        arguments: &[TermId],
    ) -> String {
        let mut printer = self.printer(terms);
        printer.application(
            &self.program[predicate].name,
            arguments,
            Place::Enclosed(TOP),
        );
        printer.take()
    }

    /// Exactly what the answer's `write` and `nl` goals wrote, which may not end a line. Atoms
    /// have no quotes, and variables have the numbers that they have in the answer.
    pub fn print_output(&self, answer: &Answer) -> String {
        let mut output = String::new();
        if answer.output.is_empty() {
            return output;
        }
        let mut printer = self.printer(&answer.terms);
        self.equations(&mut printer, &answer.values);
        printer.take();
        printer.quotes = false;
        for written in &answer.output {
            match written {
                Some(term) => printer.term(*term, Place::Enclosed(TOP)),
                None => printer.text("\n"),
            }
            output += &printer.take();
        }
        output
    }

    fn equations(&self, printer: &mut Printer, values: &[TermId]) {
        for (position, (variable, &value)) in self.shown.iter().zip(values).enumerate() {
            if position > 0 {
                printer.text(", ");
            }
            printer.text(&self.variables[variable.index()].name);
            printer.text(" = ");
            printer.term(value, Place::Right(EQUATED));
        }
    }
}
