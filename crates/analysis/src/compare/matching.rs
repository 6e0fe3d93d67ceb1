//! Finds, for each measured configuration, the same one in the other runs.

use std::collections::{HashMap, HashSet};

use maxsq_record::{Estimator, Factor, InputFile, Part, Role, Solver, Source};

use super::omissions::{Omissions, Reason};
use super::{Configuration, Member, Series, SharedPart};
use crate::{Case, Dataset, text};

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
    let [ours, theirs] = [one, other].map(|solver| {
        solver
            .external
            .as_ref()
            .map(|code| (&code.sha256, &code.flags))
    });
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
        let mut files_by_content: HashMap<_, Vec<_>> = HashMap::new();
        for file in &run.files {
            let content = (&*file.sha256, &*file.rule);
            files_by_content
                .entry(content)
                .or_default()
                .push(&*file.name);
        }
        Self {
            data,
            protocols: run.experiment.parts.iter().map(protocol).collect(),
            file_by_name: run.files.iter().map(|file| (&*file.name, file)).collect(),
            files_by_content,
        }
    }

    fn was_run(&self, case: &Case, solver: &Solver) -> bool {
        let was_run = |source| self.data.was_run(case, &solver.name, source);
        Source::ALL.into_iter().any(was_run)
    }

    /// This run's case for `wanted`, from the part of the same name if that has one.
    fn find(&self, wanted: &Wanted<'a, '_>) -> Result<&'a Case, Reason> {
        let solver = self
            .data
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
        let parts = self.data.run().experiment.parts.iter().zip(&self.protocols);
        let namesake = parts.clone().filter(|(part, _)| part.name == wanted.part);
        let mut reason = Reason::NotMeasured;
        for (part, protocol) in namesake.chain(parts) {
            let (size, density) = (wanted.case.size, wanted.case.density);
            let found = inputs
                .iter()
                .filter_map(|input| self.data.case(&part.name, input, size, density))
                .find(|case| self.was_run(case, solver));
            let Some(case) = found else { continue };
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
    let indexes: Vec<Index> = members
        .iter()
        .map(|member| Index::new(&member.data))
        .collect();
    let mut shared_parts: Vec<((&str, &Protocol), Vec<Series>)> = Vec::new();
    let mut matched: HashSet<(*const Case, &str)> = HashSet::new();
    for (holder, index) in indexes.iter().enumerate() {
        let data = index.data;
        for (part, protocol) in data.run().experiment.parts.iter().zip(&index.protocols) {
            let solvers = data.solvers(part).into_iter();
            for solver in solvers.filter(|solver| solver.role != Role::Control) {
                let mut configurations = Vec::new();
                for case in data.cases(&part.name) {
                    if !index.was_run(case, solver) || matched.contains(&(case, &solver.name)) {
                        continue;
                    }
                    let file = index.file_by_name.get(&*case.input).copied();
                    let wanted = Wanted {
                        part: &part.name,
                        protocol,
                        solver,
                        case,
                        file,
                    };
                    let Some(shared) = look_around(&indexes, holder, &wanted, omissions) else {
                        continue;
                    };
                    let cases = shared.cases.iter().flatten();
                    matched.extend(cases.map(|&case| (case as *const Case, &*solver.name)));
                    configurations.push(shared);
                }
                if configurations.is_empty() {
                    continue;
                }
                let key = (&*part.name, protocol);
                let (_, series) = found_or_added(
                    &mut shared_parts,
                    |(known, _)| *known == key,
                    (key, Vec::new()),
                );
                let empty = Series::new(members, solver, data.reference(part, solver));
                let series =
                    found_or_added(series, |series| same_code(series.solver, solver), empty);
                series.configurations.append(&mut configurations);
            }
        }
    }
    // As in a run's own report, its leading part comes first.
    let lead = members
        .first()
        .map(|member| &*member.data.run().experiment.lead);
    shared_parts.sort_by_key(|((name, _), _)| Some(*name) != lead);
    let names: Vec<&str> = shared_parts.iter().map(|((name, _), _)| *name).collect();
    let named = |((name, protocol), series): ((&str, &Protocol), _)| SharedPart {
        name: match names.iter().filter(|&&other| other == name).count() {
            1 => name.into(),
            _ => format!("{name} ({})", protocol.join("; ")),
        },
        series,
    };
    shared_parts.into_iter().map(named).collect()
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
    let mut omit = |member, reason| {
        omissions.configuration(member, reason, wanted.part, wanted.solver, wanted.case);
    };
    if found.iter().flatten().count() < 2 {
        omit(holder, found.into_iter().filter_map(Result::err).max()?);
        return None;
    }
    // A member that measured it in another way is told so when its own turn comes.
    for (member, found) in found.iter().enumerate() {
        if *found == Err(Reason::NotMeasured) {
            omit(member, Reason::Lacking);
        }
    }
    Some(Configuration {
        case: wanted.case,
        cases: found.into_iter().map(Result::ok).collect(),
    })
}

fn found_or_added<T>(items: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: T) -> &mut T {
    let place = items.iter().position(is_it).unwrap_or_else(|| {
        items.push(new);
        items.len() - 1
    });
    &mut items[place]
}
