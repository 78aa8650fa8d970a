//! Sets, for Prolog, and aggregates, for clingo.

use phi_semantics::Eta;

use super::{Literal, Lowered, Lowering};
use crate::engines::outside::aggregate::{Aggregate, Fold};
use crate::engines::outside::target::Target;

impl Lowering<'_> {
    /// The variable that has a set's list. Prolog is not to blame if it comes too early.
    pub(super) fn set(&mut self, set: &Eta) -> Lowered<String> {
        if self.job.target == Target::Clingo {
            return Err(self
                .job
                .refuse(set.span, "`setof`, whose value is a sorted list,"));
        }
        let outer = std::mem::take(&mut self.compared);
        let literals = self.apart(|this| this.goal(&set.goal))?;
        self.compared = outer;
        let (list, member) = (self.fresh(), self.names[set.variable.index()].clone());
        if !set.captured.is_empty() {
            self.body.push(Literal::Ground(self.named(&set.captured)));
        }
        self.body.push(Literal::Set(list.clone(), member, literals));
        Ok(list)
    }

    pub(super) fn aggregate(&mut self, aggregate: &Aggregate) -> Lowered<()> {
        let mut elements = Vec::new();
        for element in &aggregate.elements {
            let literals =
                self.apart(|this| element.condition.iter().try_for_each(|it| this.goal(it)))?;
            let tuple = element.tuple.iter().map(|field| self.term(field));
            elements.push((tuple.collect::<Lowered<_>>()?, literals));
        }
        let (value, result) = (self.fresh(), self.term(aggregate.result)?);
        let shared = self.named(aggregate.captured);
        (self.body).push(Literal::Aggregate(
            value.clone(),
            aggregate.fold,
            shared,
            elements,
        ));
        let mut cases = vec![vec![
            Literal::Integer(value.clone()),
            Literal::Equal(result.clone(), value.clone()),
        ]];
        if let Some(extreme) = aggregate.of_nothing {
            let own = if aggregate.fold == Fold::Min {
                "#sup"
            } else {
                "#inf"
            };
            cases.push(vec![
                Literal::Equal(value, own.into()),
                Literal::Equal(result, self.term(extreme)?),
            ]);
        }
        self.body.push(Literal::Or(cases));
        Ok(())
    }
}
