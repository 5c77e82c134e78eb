//! Turns the list of rules into the types that speak for all of them.

/// Few plans have any of the occasional rules, so all of their summaries together cost the others one untaken branch.
macro_rules! rules {
    (usual { $($usual:tt)* } occasional { $($occasional:tt)* }) => {
        set::rules! { @all $($usual)* $($occasional)* }
        set::chains! { UsualChains $($usual)* }
        set::chains! { OccasionalChains $($occasional)* }

        /// Every rule's [`Segment`] summaries of one route's beginnings and ends.
        pub struct RuleChains {
            pub usual: UsualChains,
            occasional: Option<Box<OccasionalChains>>,
        }

        impl RuleChains {
            /// How many summaries of each rule the problem needs. Asking once spares every route the question.
            pub fn blueprint(rules: Rules, problem: &Problem) -> impl Fn() -> Self + use<> {
                let usual = UsualChains::blueprint(rules, problem);
                let occasional = OccasionalChains::blueprint(rules, problem);
                let has_occasional = !occasional().is_empty();
                move || Self { usual: usual(), occasional: has_occasional.then(|| Box::new(occasional())) }
            }

            #[inline(always)]
            pub fn judge(&mut self, problem: &Problem, splice: &Splice) -> Finding {
                #[inline(never)]
                fn go_on(chains: &mut OccasionalChains, problem: &Problem, splice: &Splice, so_far: Doubts) -> Finding {
                    chains.judge(problem, splice, so_far)
                }
                match (self.usual.judge(problem, splice, Doubts::NONE), &mut self.occasional) {
                    (Ok(so_far), Some(occasional)) => go_on(occasional, problem, splice, so_far),
                    (finding, _) => finding,
                }
            }

            /// After an edit that left this many positions alone at the route's beginning, and at its end.
            #[inline]
            pub fn keep(&mut self, head: usize, tail: usize) {
                self.usual.keep(head, tail);
                self.occasional.iter_mut().for_each(|chains| chains.keep(head, tail));
            }

            pub fn commit(&mut self) {
                self.usual.commit();
                self.occasional.iter_mut().for_each(|chains| chains.commit());
            }

            #[inline]
            pub fn undo(&mut self) {
                self.usual.undo();
                self.occasional.iter_mut().for_each(|chains| chains.undo());
            }
        }
    };
    (@all $($field:ident: $variant:ident($rule:ty),)*) => {
        use crate::model::{Code, Violation};
        use crate::problem::{Node, Problem, VehicleId};

        /// Which rule a route is past, and how far.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Excess {
            $($variant(<$rule as Rule>::Excess),)*
        }

        impl Excess {
            pub fn reason(self, subject: &Subject) -> (Code, String) {
                match self {
                    $(Self::$variant(excess) => <$rule>::reason(excess, subject),)*
                }
            }

            pub fn cause(self) -> Cause {
                match self {
                    $(Self::$variant(_) => <$rule>::CAUSE,)*
                }
            }

            pub fn weakness(self) -> Weakness {
                match self {
                    $(Self::$variant(_) => <$rule>::WEAKNESS,)*
                }
            }
        }

        /// Which rules apply to a problem. The others cost it one untaken branch.
        #[derive(Clone, Copy, Debug)]
        pub struct Rules {
            $(pub $field: bool,)*
        }

        impl Rules {
            pub fn of(problem: &Problem) -> Self {
                Self { $($field: <$rule>::applies(problem),)* }
            }

            /// Checks one rule after another, for as long as the caller asks.
            #[inline]
            pub fn check_each<E>(
                self,
                route: &Checked,
                cargo: &mut Cargo,
                mut on_breach: impl FnMut(Breach) -> Result<(), E>,
            ) -> Result<(), E> {
                $(if self.$field && let Err((index, excess)) = <$rule>::check(route, cargo) {
                    on_breach(Breach { excess: Excess::$variant(excess), index })?;
                })*
                Ok(())
            }
        }

        /// Every rule's [`Total`] for one route.
        #[derive(Clone, Copy, Default)]
        pub struct RuleTotals {
            $(pub $field: <$rule as Rule>::Total,)*
        }

        impl RuleTotals {
            #[inline]
            pub fn of(rules: Rules, problem: &Problem, vehicle: VehicleId, nodes: &[Node]) -> Self {
                let mut totals = Self::default();
                $(if rules.$field {
                    totals.$field = Total::empty(problem, vehicle);
                    nodes.iter().for_each(|&node| totals.$field.add(problem, vehicle, node));
                })*
                totals
            }

            #[inline]
            pub fn add(&mut self, rules: Rules, problem: &Problem, vehicle: VehicleId, node: Node) {
                $(if rules.$field {
                    self.$field.add(problem, vehicle, node);
                })*
            }

            /// Fails if a rule keeps the stop off the route, with the kind of that rule.
            #[inline(always)]
            pub fn admit(&self, rules: Rules, problem: &Problem, vehicle: VehicleId, node: Node) -> Result<(), Cause> {
                $(if rules.$field && !self.$field.admits(problem, vehicle, node) {
                    return Err(<$rule>::CAUSE);
                })*
                Ok(())
            }
        }

        /// Notes the violations of every rule.
        pub fn violations(route: &TimedRoute, note: &mut impl Note) {
            $(<$rule>::violations(route, note);)*
        }

        /// The kind of event that can lead to a violation, if a rule on single routes reports it.
        pub fn cause(code: Code) -> Option<Cause> {
            $(if <$rule>::VIOLATIONS.contains(&code) {
                return Some(<$rule>::CAUSE);
            })*
            None
        }

        /// The reason code and the sentence for an event that leads to a violation, likewise.
        pub fn consequence(violation: &Violation) -> Option<(&'static str, String)> {
            $(if <$rule>::VIOLATIONS.contains(&violation.code) {
                return Some(<$rule>::consequence(violation));
            })*
            None
        }
    };
}

macro_rules! chains {
    ($name:ident $($field:ident: $variant:ident($rule:ty),)*) => {
        pub struct $name {
            $(pub $field: Vec<SegmentChains<<$rule as Rule>::Segment>>,)*
        }

        impl $name {
            fn blueprint(rules: Rules, problem: &Problem) -> impl Fn() -> Self + use<> {
                $(let $field = if rules.$field { <$rule as Rule>::Segment::parts(problem) } else { 0 };)*
                move || Self { $($field: (0..$field).map(SegmentChains::new).collect(),)* }
            }

            #[allow(dead_code, reason = "only the occasional chains are asked")]
            fn is_empty(&self) -> bool {
                $(self.$field.is_empty())&&*
            }

            #[inline(always)]
            fn judge(&mut self, problem: &Problem, splice: &Splice, mut doubts: Doubts) -> Finding {
                $(for chains in &mut self.$field {
                    match chains.judge(problem, splice) {
                        Verdict::Within => {}
                        Verdict::Unknown => doubts.is_unknown = true,
                        Verdict::Delayed => doubts.is_delayed = true,
                        Verdict::Retimed => doubts.is_retimed = true,
                        Verdict::Exceeds => return Err(<$rule>::CAUSE),
                    }
                })*
                Ok(doubts)
            }

            #[inline]
            fn keep(&mut self, head: usize, tail: usize) {
                $(self.$field.iter_mut().for_each(|chains| chains.keep(head, tail));)*
            }

            fn commit(&mut self) {
                $(self.$field.iter_mut().for_each(SegmentChains::commit);)*
            }

            #[inline]
            fn undo(&mut self) {
                $(self.$field.iter_mut().for_each(SegmentChains::undo);)*
            }
        }
    };
}

pub(super) use {chains, rules};
