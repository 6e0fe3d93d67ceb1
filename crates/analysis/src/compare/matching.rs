//! Finds, for each measured configuration, the same one in the other runs.

use std::collections::{HashMap, HashSet};
use std::iter::zip;

use itertools::Itertools;
use maxsq_record::{Estimator, Factor, InputFile, Part, Solver, Source};

use super::omissions::{Omissions, Reason};
use super::{Configuration, Member, Series, SharedPart};
use crate::counts::Subject;
use crate::{Case, Dataset, clustered, grouped, text};

/// The keys of a part that change what a figure means, not just how precise it is.
type Protocol = [String; 4];

pub(super) fn protocol(part: &Part) -> Protocol {
    [
        format!("repeat_matrix = {}", part.repeat_matrix),
        format!("back_to_back = {}", part.back_to_back),
        format!("warmups {}", if part.warmups == 0 { "= 0" } else { "> 0" }),
        match part.estimator {
            Estimator::Median => "estimator = median".into(),
            Estimator::Mean { trim } => format!("estimator = mean, trim = {trim}"),
        },
    ]
}

/// Whether their source code, flags and factors are equal. The instruction set chosen at run time
/// belongs to the machine, and a compiler's version to the build.
pub(super) fn same_code(one: &Solver, other: &Solver) -> bool {
    let codes = [one, other].map(|solver| solver.external.as_ref());
    let [ours, theirs] = codes.map(|code| code.map(|code| (&code.sha256, &code.flags)));
    one.name == other.name && one.is_same_but(other, &[Factor::Path]) && ours == theirs
}

/// A run, ready for look-ups.
struct Index<'a> {
    data: &'a Dataset,
    protocols: Vec<Protocol>,
    file_by_name: HashMap<&'a str, &'a InputFile>,
    /// By hash and rule.
    files_by_content: HashMap<(&'a str, &'a str), Vec<&'a str>>,
}

/// A configuration to look for.
struct Wanted<'a, 'b> {
    part: &'a str,
    protocol: &'b Protocol,
    solver: &'a Solver,
    case: &'a Case,
    file: Option<&'a InputFile>,
}

impl<'a> Index<'a> {
    fn new(data: &'a Dataset) -> Self {
        let run = data.run();
        let content = |file: &'a InputFile| ((&*file.sha256, &*file.rule), &*file.name);
        Self {
            data,
            protocols: run.experiment.parts.iter().map(protocol).collect(),
            file_by_name: run.files.iter().map(|file| (&*file.name, file)).collect(),
            files_by_content: run.files.iter().map(content).into_group_map(),
        }
    }

    fn was_run(&self, case: &Case, solver: &Solver) -> bool {
        let was_run = |source| self.data.was_run(case, &solver.name, source);
        Source::ALL.into_iter().any(was_run)
    }

    /// This run's case for `wanted`, from the part of the same name if that has one.
    fn find(&self, wanted: &Wanted<'a, '_>) -> Result<&'a Case, Reason> {
        let data = self.data;
        let solver = data
            .solver(&wanted.solver.name)
            .ok_or(Reason::NotMeasured)?;
        if !same_code(solver, wanted.solver) {
            return Err(Reason::OtherCode);
        }
        let inputs = match wanted.file {
            None => &[&*wanted.case.input][..],
            Some(file) => match self.files_by_content.get(&(&*file.sha256, &*file.rule)) {
                Some(names) => names,
                None if self.file_by_name.contains_key(&*file.name) => {
                    return Err(Reason::OtherFile);
                }
                None => return Err(Reason::NotMeasured),
            },
        };
        let parts = self.data.parts().iter().zip(&self.protocols);
        let namesake = parts.clone().filter(|(part, _)| part.name == wanted.part);
        let mut reason = Reason::NotMeasured;
        for (part, protocol) in namesake.chain(parts) {
            let (size, density) = (wanted.case.size, wanted.case.density);
            let case = |input: &&str| data.case(&part.name, input, size, density);
            let mut cases = inputs.iter().filter_map(case);
            let Some(case) = cases.find(|case| self.was_run(case, solver)) else {
                continue;
            };
            if protocol == wanted.protocol {
                return Ok(case);
            }
            let keys = wanted.protocol.iter().zip(protocol);
            let differing = keys.filter(|(ours, theirs)| ours != theirs);
            reason = Reason::OtherProtocol(text::list(differing.map(|(ours, _)| ours)));
        }
        Err(reason)
    }
}

/// Every configuration that two or more members measured alike.
pub(super) fn shared_parts<'a>(
    members: &'a [Member],
    omissions: &mut Omissions,
) -> Vec<SharedPart<'a>> {
    let indexes = Vec::from_iter(members.iter().map(|member| Index::new(&member.data)));
    let (mut found, mut matched) = (Vec::new(), HashSet::<(*const Case, &str)>::new());
    for (holder, index) in indexes.iter().enumerate() {
        let data = index.data;
        for (part, protocol) in zip(data.parts(), &index.protocols) {
            for solver in data.contenders(part) {
                let mut series = Series::new(members, solver, data.reference(part, solver));
                for case in data.cases(&part.name) {
                    let wanted = Wanted {
                        part: &part.name,
                        protocol,
                        solver,
                        case,
                        file: index.file_by_name.get(&*case.input).copied(),
                    };
                    if index.was_run(case, solver)
                        && !matched.contains(&(case, &solver.name))
                        && let Some(shared) = look_around(&indexes, holder, &wanted, omissions)
                    {
                        let cases = shared.cases.iter().flatten();
                        matched.extend(cases.map(|&case| (case as *const Case, &*solver.name)));
                        series.configurations.push(shared);
                    }
                }
                found.extend(
                    (!series.configurations.is_empty()).then_some(((&part.name, protocol), series)),
                );
            }
        }
    }
    let mut parts = grouped(found);
    // As in a run's own report, its leading part comes first.
    let lead = members
        .first()
        .map(|first| &first.data.run().experiment.lead);
    parts.sort_by_key(|((name, _), _)| Some(*name) != lead);
    let namesakes = parts.iter().counts_by(|((name, _), _)| *name);
    let joined = |mut first: Series<'a>, mut later: Series<'a>| {
        first.configurations.append(&mut later.configurations);
        first
    };
    let shared = |((name, protocol), series): ((&String, &Protocol), Vec<Series<'a>>)| {
        let sets = clustered(series, |one, other| same_code(one.solver, other.solver)).into_iter();
        let series = sets
            .filter_map(|set| set.into_iter().reduce(joined))
            .collect();
        let name = match namesakes[name] {
            1 => name.clone(),
            _ => format!("{name} ({})", protocol.join("; ")),
        };
        SharedPart { name, series }
    };
    parts.into_iter().map(shared).collect()
}

/// What member `holder` measured, with its counterparts; `None` if it has none.
fn look_around<'a>(
    indexes: &[Index<'a>],
    holder: usize,
    wanted: &Wanted<'a, '_>,
    omissions: &mut Omissions,
) -> Option<Configuration<'a>> {
    let find = |(member, index): (usize, &Index<'a>)| match member == holder {
        true => Ok(wanted.case),
        false => index.find(wanted),
    };
    let found: Vec<_> = indexes.iter().enumerate().map(find).collect();
    let subject = Subject {
        solver: wanted.solver,
        case: wanted.case,
    };
    let mut omit = |member, reason| omissions.configuration(member, reason, wanted.part, subject);
    if found.iter().flatten().count() < 2 {
        omit(holder, found.into_iter().filter_map(Result::err).max()?);
        return None;
    }
    // A member that measured it in another way is told so when its own turn comes.
    let lacking = found
        .iter()
        .positions(|found| *found == Err(Reason::NotMeasured));
    lacking.for_each(|member| omit(member, Reason::Lacking));
    Some(Configuration {
        case: wanted.case,
        cases: found.into_iter().map(Result::ok).collect(),
    })
}
