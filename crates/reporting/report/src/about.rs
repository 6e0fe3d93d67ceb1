//! What a reader must know about the run itself.

mod design;
mod limits;
mod setup;

use std::cmp::Reverse;

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::text::{count, counted, duration, list, some};
use maxsq_record::{EventStatus, Run, Source, flag};

use crate::document::{Section, Table};
pub(crate) use limits::{failures, stamp, warnings};

const MOST_FLAGS: usize = 20;
const FLAGS_IN_TITLE: usize = 3;

pub(crate) fn subtitle(run: &Run) -> String {
    let mut machine = run.machine.cpu.clone();
    if run.machine.hypervisor.is_some() {
        machine = format!("virtual machine, reported as {machine}");
    }
    if let Some(label) = &run.label {
        machine = format!("{label}: {machine}");
    }
    format!("{machine} · {}", date(run.started))
}

pub(crate) fn section(data: &Dataset) -> Section {
    let run = data.run();
    let mut section = Section::check("The run");
    if let Some(whole) = &run.experiment.cut_of {
        section.paragraph(format!(
            "This is the short form of the experiment “{whole}”."
        ));
    }
    if !run.experiment.description.is_empty() {
        section.paragraph(&run.experiment.description);
    }
    section.paragraph(samples(data));
    section.list(run.notes.iter().cloned().chain(failed_counters(run)));
    section.table(design::parts(data));
    design::add_files(&mut section, data);
    section
        .heading("Machine and build")
        .table(setup::machine(run))
        .folded(setup::external(run))
        .folded(setup::events(run))
        .folded(flags(data));
    section
}

fn sample_count(data: &Dataset) -> usize {
    Source::ALL.map(|source| data.samples(source)).iter().sum()
}

fn samples(data: &Dataset) -> String {
    let total = sample_count(data);
    if total == 0 {
        return "The record has no samples.".into();
    }
    let by_source = Source::ALL
        .into_iter()
        .filter(|&source| data.samples(source) > 0)
        .map(|source| format!("{} {}", count(data.samples(source) as u64), source.name()));
    let mut sentence = format!(
        "The record has {} ({})",
        counted(total, "sample"),
        list(by_source)
    );
    if data.run().seconds > 0.0 {
        sentence += &format!(", taken in {}", duration(data.run().seconds * 1e9));
    }
    sentence + "."
}

fn failed_counters(run: &Run) -> Option<String> {
    let events = run.counters.events.iter();
    let failed = events.filter(|event| event.status == EventStatus::FailedCheck);
    let names = some(failed.map(|event| &event.name))?;
    Some(format!(
        "These counters failed their check, and no figure uses them: {names}."
    ))
}

fn flags(data: &Dataset) -> Section {
    let mut flags: Vec<_> = data.flags().iter().collect();
    flags.sort_by_key(|&(_, &samples)| Reverse(samples));
    let mut table = Table::new(["flag", "samples", "meaning"]);
    for &(name, &samples) in flags.iter().take(MOST_FLAGS) {
        table.row(cells![name, count(samples), flag::meaning(name)]);
    }
    let commonest = flags
        .iter()
        .take(FLAGS_IN_TITLE)
        .map(|&(name, &samples)| format!("{} {name}", count(samples)))
        .join(", ");
    table.under(format!("Flagged samples: {commonest}"))
}

/// The UTC date, such as `2025-03-24`.
fn date(unix_seconds: u64) -> String {
    // The calendar repeats every 400 years. Years are counted from 1 March of the year 0 here, so
    // that a leap day ends its year.
    const DAYS_IN_ERA: u64 = 146_097;
    const DAYS_BEFORE_1970: u64 = 719_468;
    let days = unix_seconds / 86_400 + DAYS_BEFORE_1970;
    let era = days / DAYS_IN_ERA;
    let day_of_era = days % DAYS_IN_ERA;
    let leap_days = day_of_era / 1460 - day_of_era / 36_524 + day_of_era / (DAYS_IN_ERA - 1);
    let year_of_era = (day_of_era - leap_days) / 365;
    let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    // From March on, every five months have 153 days.
    let months_since_march = (5 * day_of_year + 2) / 153;
    let day = day_of_year - (153 * months_since_march + 2) / 5 + 1;
    let month = (months_since_march + 2) % 12 + 1;
    let year = 400 * era + year_of_era + u64::from(month <= 2);
    format!("{year}-{month:02}-{day:02}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_cross_leap_days_and_years() {
        let dates = [0, 951_782_400, 951_868_800, 1_798_761_599, 1_798_761_600].map(super::date);
        assert_eq!(
            dates,
            [
                "1970-01-01",
                "2000-02-29",
                "2000-03-01",
                "2026-12-31",
                "2027-01-01"
            ]
        );
    }
}
