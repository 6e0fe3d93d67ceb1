//! Whether the runs measured the same code: its source, its compiler and its flags.
//!
//! maxsq's own version and commit say nothing of that, and are not looked at.

use std::cmp::Reverse;

use itertools::{Itertools, chain};
use maxsq_record::{External, Run, Solver};

use super::Member;
use super::disagreement::disagreement;
use crate::facts::{COMPILATION, Fact};
use crate::text;

const HASH_DIGITS: usize = 8;
const BUILT_IN_SOURCE: Fact = ("source of the built-in solvers", |run| {
    run.build.solvers_sha256.as_deref().map(short)
});

/// A solver from a file, and the members that have one of its name.
struct Shared<'a> {
    solver: &'a Solver,
    file: &'a str,
    users: Vec<&'a Member>,
}

impl<'a> Shared<'a> {
    fn all(members: &'a [Member]) -> Vec<Self> {
        let solvers = members.iter().flat_map(|member| &member.data.run().solvers);
        let mut all = Vec::new();
        for solver in solvers.unique_by(|solver| &solver.name) {
            let users = users(members, |other| {
                other.name == solver.name && other.external.is_some()
            });
            if let Some(External { file, .. }) = &solver.external {
                all.push(Self {
                    solver,
                    file,
                    users,
                });
            }
        }
        all
    }

    fn origin<'b>(&self, run: &'b Run) -> Option<&'b External> {
        run.solver(&self.solver.name)?.external.as_ref()
    }

    fn compiler(&self, run: &Run) -> Option<String> {
        self.origin(run)?.compiler.clone()
    }

    fn differences(&self) -> Vec<String> {
        let Self {
            solver,
            file,
            users,
        } = self;
        let source = |run: &Run| Some(short(&self.origin(run)?.sha256));
        let included = |run: &Run| Some(short(run.included_sha256.get(&solver.base)?));
        let flags = |run: &Run| Some(self.origin(run)?.flags.join(", "));
        // That digest covers the file itself, so it says more only where the file is the same.
        let of_source = disagreement(&format!("source of {file}"), users, source)
            .or_else(|| disagreement(&format!("headers or modules of {file}"), users, included));
        chain![
            of_source,
            disagreement(&format!("compiler of {file}"), users, |run| self
                .compiler(run)),
            disagreement(&format!("flags of {file}"), users, flags),
        ]
        .collect()
    }
}

/// Of the solvers that come from one file, the one that most members have speaks for it.
pub(super) fn differences(members: &[Member]) -> Vec<String> {
    let users = users_of_built_in(members);
    let facts = chain([BUILT_IN_SOURCE], COMPILATION);
    let built_in = facts.filter_map(|(name, read)| disagreement(name, &users, read));
    let mut shared = Shared::all(members);
    shared.sort_by_key(|each| Reverse(each.users.len()));
    let external = shared.iter().flat_map(Shared::differences);
    let subject = |line: &String| line.split(": ").next().map(str::to_owned);
    chain(built_in, external).unique_by(subject).collect()
}

pub(super) fn unrecorded(members: &[Member]) -> Vec<String> {
    let (name, read) = BUILT_IN_SOURCE;
    let built_in = lack(name, &users_of_built_in(members), read);
    let external = Shared::all(members).into_iter().filter_map(|shared| {
        let name = format!("compiler of {}", shared.file);
        lack(&name, &shared.users, |run| shared.compiler(run))
    });
    chain(built_in, external).unique().collect()
}

fn users_of_built_in(members: &[Member]) -> Vec<&Member> {
    users(members, |solver| solver.external.is_none())
}

fn users(members: &[Member], is_wanted: impl Fn(&Solver) -> bool) -> Vec<&Member> {
    let has_one = |member: &&Member| member.data.run().solvers.iter().any(&is_wanted);
    members.iter().filter(has_one).collect()
}

fn lack(name: &str, members: &[&Member], read: impl Fn(&Run) -> Option<String>) -> Option<String> {
    let (lacking, having): (Vec<&Member>, Vec<&Member>) = members
        .iter()
        .partition(|member| read(member.data.run()).is_none());
    let runs = match (&lacking[..], &having[..]) {
        ([], _) | ([_], []) => return None,
        (_, []) => "any run".into(),
        ([_, _, ..], [only]) => format!("any run but {}", only.name),
        _ => text::names(lacking.iter().map(|member| &member.name)),
    };
    Some(format!("The {name} is not recorded in {runs}."))
}

fn short(digest: &str) -> String {
    digest.chars().take(HASH_DIGITS).collect()
}
