//! What to try next. Each rule asks the evidence for one thing that the slower solver does and the
//! faster one does not, so none advises what is already so.

use maxsq_record::{Cause, Conflicts, Costs, Pair, Profile, Side};
use serde::Serialize;

use super::cautions::Caution;
use super::lines::Line;
use super::profiles::{self, cells};
use super::split::Split;
use crate::counts::{Count, INSTRUCTIONS, L1_MISSES, L2_MISSES};
use crate::text::percent;
use crate::thresholds::{
    CALLEE_SHARE, DIVIDING, FAR_MORE, GROWTH, MOST, SAME_WORK, VECTOR_WORTH, VECTORISED,
};

const ALLOCATOR: [&str; 4] = ["malloc", "calloc", "realloc", "free"];
const COPY: &str = "memcpy";
const UNOPTIMISED: [&str; 3] = ["-O0", "-Copt-level=0", "opt-level=0"];

/// A kind of edit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Remedy {
    KeepMemory,
    WalkInOrder,
    Pad,
    SmallerData,
    HugePages,
    RemoveBranch,
    Vectorise,
    LessWork,
    Iterate,
    AvoidCopy,
    AvoidCall,
    AvoidDivision,
    ShortenChain,
    Optimise,
    FewerInstructions,
    None,
}

/// What to do to the slower solver.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Cure {
    pub kind: Remedy,
    /// The evidence, and then the edit.
    pub text: String,
}

impl Cure {
    fn of(kind: Remedy, text: impl Into<String>) -> Option<Self> {
        Some(Self {
            kind,
            text: text.into(),
        })
    }
}

impl Split<'_> {
    /// The edit that the evidence points to.
    pub fn cure(&self) -> Cure {
        let found = self
            .slower()
            .and_then(|slower| Diagnosis::new(self, slower).cure());
        found.unwrap_or(Cure {
            kind: Remedy::None,
            text: "The evidence points to no particular edit.".into(),
        })
    }
}

struct Diagnosis<'s, 'a> {
    split: &'s Split<'a>,
    slower: Side,
    line: Option<Line<'a>>,
    /// Callgrind's counts, if it has followed both at this size.
    counted: Option<Pair<&'a Profile>>,
}

/// A figure for a cell in each solver.
#[derive(Clone, Copy)]
struct Both {
    slower: f64,
    faster: f64,
}

impl Both {
    fn excess(self) -> f64 {
        self.slower - self.faster
    }

    fn is_far_more(self) -> bool {
        self.slower > FAR_MORE * self.faster
    }
}

impl<'s, 'a> Diagnosis<'s, 'a> {
    fn new(split: &'s Split<'a>, slower: Side) -> Self {
        let counted = split
            .solvers
            .map(|solver| profiles::counted(&split.group, solver));
        Self {
            split,
            slower,
            line: split.culprit(),
            counted: counted.both(),
        }
    }

    fn cure(&self) -> Option<Cure> {
        match self.split.largest()?.cause {
            Cause::PageFaults => keep_memory(),
            Cause::CacheMisses => self
                .avoid_copy()
                .or_else(|| self.pad())
                .or_else(|| self.iterate())
                .or_else(|| self.walk_in_order())
                .or_else(|| self.smaller_data()),
            Cause::TlbMisses => self
                .pad()
                .or_else(|| self.walk_in_order())
                .or_else(huge_pages),
            Cause::BranchMisses => self
                .iterate()
                .or_else(|| self.less_work())
                .or_else(|| self.avoid_call())
                .or_else(|| self.remove_branch()),
            Cause::Instructions => self
                .optimise()
                .or_else(|| self.avoid_copy())
                .or_else(|| self.iterate())
                .or_else(|| self.less_work())
                .or_else(|| self.allocate_once())
                .or_else(|| self.avoid_call())
                .or_else(|| self.vectorise())
                .or_else(|| self.fewer_instructions()),
            Cause::SlowInstructions => self
                .avoid_copy()
                .or_else(|| self.avoid_call())
                .or_else(|| self.avoid_division())
                .or_else(|| self.vectorise())
                .or_else(|| self.shorten_chain()),
            Cause::SystemCalls => self.allocate_once().or_else(fewer_system_calls),
            Cause::Unexplained => self.avoid_copy().or_else(|| self.less_work()),
        }
    }

    fn both(&self, figure: impl Fn(Side) -> Option<f64>) -> Option<Both> {
        Some(Both {
            slower: figure(self.slower)?,
            faster: figure(self.slower.other())?,
        })
    }

    fn simulated(&self, figure: impl Fn(&Costs) -> Option<u64>) -> Option<Both> {
        let counted = self.counted?;
        self.both(|side| Some(figure(&counted[side].total)? as f64 / cells(counted[side])))
    }

    fn events(&self, count: Count) -> Option<Both> {
        let per_cell = self.split.start().counted(count)?.per_cell;
        self.both(|side| Some(per_cell[side]))
    }

    /// The share of the gap that lies in the functions of these `names`.
    fn share_of_callees(&self, names: &[&str]) -> f64 {
        let time = |side: Side| -> f64 {
            let callees = self.split.callees(side).into_iter();
            callees
                .filter(|callee| names.contains(&callee.name))
                .map(|callee| callee.ns_per_cell)
                .sum()
        };
        (time(self.slower) - time(self.slower.other())) / self.split.gap.value.abs()
    }

    fn faster_name(&self) -> &str {
        &self.split.solvers[self.slower.other()].name
    }

    fn allocate_once(&self) -> Option<Cure> {
        let held = notable(self.share_of_callees(&ALLOCATOR))?;
        let text = format!(
            "The allocator takes {held} of the gap. Allocate once, outside the loop, and reuse that memory."
        );
        Cure::of(Remedy::KeepMemory, text)
    }

    /// A copy of a container allocates too, and a short one does little else.
    fn avoid_copy(&self) -> Option<Cure> {
        let copying = self.share_of_callees(&[COPY]);
        let share = copying + self.share_of_callees(&ALLOCATOR);
        let held = notable(share)?;
        if copying < CALLEE_SHARE * share {
            return None;
        }
        let text = format!(
            "Copies take {held} of the gap. Look for a container that is passed, returned or assigned \
             by value, and use a reference or a swap."
        );
        Cure::of(Remedy::AvoidCopy, text)
    }

    fn avoid_call(&self) -> Option<Cure> {
        let name = self.split.callees(self.slower).first()?.name;
        let held = notable(self.share_of_callees(&[name]))?;
        let text = format!(
            "Calls of {name} take {held} of the gap. Make fewer, or use code that the compiler can inline."
        );
        Cure::of(Remedy::AvoidCall, text)
    }

    /// Padding must spare most of what the further misses of both levels cost.
    fn pad(&self) -> Option<Cure> {
        let yardstick = self.split.start().yardstick();
        let cost = |figure: fn(Conflicts) -> u64| {
            let first = self.simulated(|costs| costs.l1d_conflicts.map(figure))?;
            let second = self.simulated(|costs| costs.l2_conflicts.map(figure))?;
            let first_ns = yardstick.cost(L1_MISSES, first.excess().max(0.0));
            Some(first_ns + yardstick.cost(L2_MISSES, second.excess().max(0.0)))
        };
        let in_sets = cost(|conflicts| conflicts.in_sets)?;
        if !yardstick.is_worth_a_step(in_sets)
            || in_sets < MOST * cost(|conflicts| conflicts.misses)?
        {
            return None;
        }
        Cure::of(
            Remedy::Pad,
            "The data would fit the cache, but its addresses compete for a few sets, as with a stride \
             of a power of two. Pad each row by 64 bytes.",
        )
    }

    fn walk_in_order(&self) -> Option<Cure> {
        let scattered = self.simulated(|costs| costs.scattered_misses)?;
        let all = self.simulated(|costs| Some(costs.l1d_misses))?;
        if !scattered.is_far_more() || scattered.excess() < MOST * all.excess() {
            return None;
        }
        Cure::of(
            Remedy::WalkInOrder,
            "Its accesses jump about, and use little of each cache line that they fetch. Walk the \
             data in the order of its storage, by exchanging the loops or working in small blocks, \
             or store it in the order of the walk.",
        )
    }

    fn smaller_data(&self) -> Option<Cure> {
        let misses = self.simulated(|costs| Some(costs.l1d_misses))?;
        if !misses.is_far_more() {
            return None;
        }
        Cure::of(
            Remedy::SmallerData,
            "It moves far more data through the cache. Use narrower types, pack the fields, or make \
             fewer passes.",
        )
    }

    /// A mask runs the work of both ways, and a loop's end cannot be masked at all.
    fn remove_branch(&self) -> Option<Cure> {
        let line = self.line.as_ref()?;
        let costs = line.costs?;
        if costs.indirect_misses as f64 > MOST * costs.branch_misses as f64 {
            return Cure::of(
                Remedy::RemoveBranch,
                "The target of this call or jump changes with the data. Group the work by target, or \
                 compute the result without a call.",
            );
        }
        let mut words = line
            .source
            .text
            .split(|letter: char| !letter.is_alphanumeric());
        if words.any(|word| ["for", "while"].contains(&word)) {
            return Cure::of(
                Remedy::LessWork,
                "The length of this loop changes with the data, so its end is mispredicted. Enter it \
                 less often, or carry its result over from the step before.",
            );
        }
        if self.events(INSTRUCTIONS)?.is_far_more() {
            return self.fewer_instructions();
        }
        Cure::of(
            Remedy::RemoveBranch,
            "A branch at this line depends on the data. Compute both ways, and pick the result with \
             a mask or a conditional move.",
        )
    }

    fn iterate(&self) -> Option<Cure> {
        let recursive = self.simulated(|costs| Some(costs.recursive_instructions))?;
        let all = self.simulated(|costs| Some(costs.instructions))?;
        if !recursive.is_far_more() || recursive.slower < MOST * all.slower {
            return None;
        }
        Cure::of(
            Remedy::Iterate,
            "Most of its instructions are in a function that calls itself. Replace the recursion by \
             a loop that starts from the smallest cases and keeps their results.",
        )
    }

    /// Whether a smaller input was counted, and has the same instructions for a cell. Time that grows
    /// with the size is then the cache's.
    fn has_steady_work(&self) -> bool {
        let steps = self
            .split
            .interventions
            .iter()
            .filter(|taken| taken.changes_size());
        let checks = steps.flat_map(|taken| &taken.checks);
        let base = &self.split.solvers[self.slower].base;
        checks
            .filter(|check| check.before.solver.base == *base)
            .filter_map(|check| check.change(INSTRUCTIONS))
            .any(|change| change.factor() < SAME_WORK)
    }

    fn less_work(&self) -> Option<Cure> {
        let growth = self.both(|side| match self.split.growth(side) {
            Some(Caution::Grows { factor, .. }) => Some(factor),
            _ => Some(1.0),
        })?;
        let has_more_work = self.events(INSTRUCTIONS).is_none_or(Both::is_far_more);
        if growth.slower < GROWTH * growth.faster || !has_more_work || self.has_steady_work() {
            return None;
        }
        let text = format!(
            "Its work for {} grows with the size, so an inner loop runs longer on larger input. \
             Leave that loop as soon as its result is known, or carry the result over from the step \
             before.",
            self.split.group.data.unit().one()
        );
        Cure::of(Remedy::LessWork, text)
    }

    /// The faster solver must have enough work on vectors to account for the other's instructions.
    fn vectorise(&self) -> Option<Cure> {
        let on_vectors = self.simulated(|costs| costs.vector_instructions)?;
        let extra = self.simulated(|costs| Some(costs.instructions))?.excess();
        let at_line = self.line.as_ref()?.costs?;
        let is_scalar =
            (at_line.vector_instructions? as f64) < VECTORISED * at_line.instructions as f64;
        let is_other_vectorised = on_vectors.faster > FAR_MORE * on_vectors.slower
            && -on_vectors.excess() * VECTOR_WORTH >= extra;
        if !is_scalar || !is_other_vectorised || extra <= 0.0 {
            return None;
        }
        let text = format!(
            "This loop is scalar, where {} computes on vectors. Take out what stops the compiler: a \
             check that can leave the loop, a store that may alias its pointers or bounds (copy them \
             to local variables), a value that each step needs from the last, or a stride.",
            self.faster_name()
        );
        Cure::of(Remedy::Vectorise, text)
    }

    fn optimise(&self) -> Option<Cure> {
        let solver = self.split.solvers[self.slower];
        let mut flags = solver.external.iter().flat_map(|code| &code.flags);
        if !flags.any(|flag| UNOPTIMISED.contains(&flag.as_str())) {
            return None;
        }
        Cure::of(
            Remedy::Optimise,
            "It was built without optimisation. Build it with -O2, or Rust with -Copt-level=3.",
        )
    }

    fn fewer_instructions(&self) -> Option<Cure> {
        self.line.as_ref()?;
        let instructions = self
            .events(INSTRUCTIONS)
            .filter(|both| both.is_far_more())?;
        let text = format!(
            "It runs {:.1}× the instructions of {}. Do the work of this line less often: keep results \
             that it computes again, and skip what cannot change the answer.",
            instructions.slower / instructions.faster,
            self.faster_name()
        );
        Cure::of(Remedy::FewerInstructions, text)
    }

    fn avoid_division(&self) -> Option<Cure> {
        let costs = self.line.as_ref()?.costs?;
        if (costs.divisions? as f64) < DIVIDING * costs.instructions as f64 {
            return None;
        }
        Cure::of(
            Remedy::AvoidDivision,
            "This line divides or takes a root. Multiply by a reciprocal, use a shift or a mask, or \
             keep a running value in its place.",
        )
    }

    /// With no more instructions, no misses and no division, what is left is waiting for results.
    fn shorten_chain(&self) -> Option<Cure> {
        let percent = self.split.percent_of_lag(self.split.largest()?)?;
        self.line.as_ref().filter(|_| percent.above(100.0 * MOST))?;
        Cure::of(
            Remedy::ShortenChain,
            "The instructions here wait, and not for a miss. Shorten the chain of steps that need \
             each other's results, or work on several chains at once.",
        )
    }
}

/// The callees' `share` of the gap as a percentage, if it is enough for a cure.
fn notable(share: f64) -> Option<String> {
    (share >= CALLEE_SHARE).then(|| percent(100.0 * share.min(1.0)))
}

fn keep_memory() -> Option<Cure> {
    Cure::of(
        Remedy::KeepMemory,
        "Each call gets new memory from the kernel. Hold only the part that is still needed, or \
         allocate it once and keep it from call to call.",
    )
}

fn huge_pages() -> Option<Cure> {
    Cure::of(
        Remedy::HugePages,
        "Its accesses spread over more pages than the TLB holds. Pack the data into fewer pages, or \
         ask for huge ones with madvise.",
    )
}

fn fewer_system_calls() -> Option<Cure> {
    Cure::of(
        Remedy::AvoidCall,
        "Take the system call out of the loop, or make one call for many.",
    )
}
