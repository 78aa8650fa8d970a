//! Aggregates in Soufflé's terms.

use phi_semantics::{Diagnostics, Expr};

use super::{Place, Relation, Text, Writer};
use crate::engines::outside::aggregate::{Aggregate, Element, Fold};

impl Writer<'_> {
    /// Soufflé aggregates over the assignments to an aggregate's variables. Unless those are one to
    /// one with its tuples, the tuples get a relation of their own.
    pub(super) fn aggregate(&mut self, aggregate: &Aggregate) -> Text {
        if aggregate.of_nothing.is_some() {
            return Err(self.refuse("`#min` or `#max`, which can be `#sup` or `#inf`,"));
        }
        let has_field = |element: &Element, local| {
            (element.tuple.iter()).any(|field| matches!(field, Expr::Variable(id) if id == local))
        };
        let is_direct = |element| {
            matches!(aggregate.fold, Fold::Min | Fold::Max)
                || aggregate.locals.iter().all(|it| has_field(element, it))
        };
        let (mut body, weight) = match &aggregate.elements[..] {
            [only] if is_direct(only) => {
                let weight = only.tuple.first().filter(|_| aggregate.fold != Fold::Count);
                (
                    self.condition(only)?,
                    weight.map(|it| self.number(it)).transpose()?,
                )
            }
            _ => self.tuples(aggregate)?,
        };
        let mut target = String::new();
        if let Some(weight) = weight {
            // A target hides any variable of the rule that has its name.
            self.made += 1;
            body += &format!(", weight{} = {weight}", self.made);
            target = format!(" weight{}", self.made);
        }
        let result = self.number(aggregate.result)?;
        Ok(format!(
            "{result} = {}{target} : {{ {body} }}",
            aggregate.fold
        ))
    }

    fn condition(&mut self, element: &Element) -> Text {
        let goals = element.condition.iter().map(|goal| self.goal(goal));
        Ok(goals.collect::<Result<Vec<_>, _>>()?.join(", "))
    }

    /// Defines a relation of an aggregate's tuples. Gives an atom of it, and the weight in that.
    fn tuples(&mut self, aggregate: &Aggregate) -> Result<(String, Option<String>), Diagnostics> {
        let width = aggregate.elements.first().map_or(1, |it| it.tuple.len());
        if aggregate.elements.iter().any(|it| it.tuple.len() != width) {
            return Err(self.refuse("an aggregate of tuples of several lengths"));
        }
        let shared = Vec::from_iter(aggregate.captured.iter().map(|&id| Expr::Variable(id)));
        let (number, relation) = (self.tuples.len(), Relation::Tuples(self.tuples.len()));
        self.tuples.push((shared.len() + width, String::new()));
        for element in &aggregate.elements {
            let head = self.atom(relation, shared.iter().chain(element.tuple.iter().copied()))?;
            let rule = format!("{head} :- {}.\n", self.condition(element)?);
            self.tuples[number].1 += &rule;
        }
        let fields = Vec::from_iter((1..=width).map(|n| format!("field{}_{n}", number + 1)));
        let weight = fields
            .first()
            .filter(|_| aggregate.fold != Fold::Count)
            .cloned();
        if weight.is_some() {
            self.join(Place::Column(relation, shared.len()), Place::Number)?;
        }
        let shared = aggregate
            .captured
            .iter()
            .map(|id| self.variables[id.index()].clone());
        let arguments = Vec::from_iter(shared.chain(fields));
        Ok((
            format!("{}({})", self.name(relation), arguments.join(", ")),
            weight,
        ))
    }
}
