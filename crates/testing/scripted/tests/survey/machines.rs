//! The tables and checks together, on simulated caches of common laptops and servers.

use maxsq_counters::internals::{CPU_DIR, Code};
use maxsq_counters::{Cache, Options, Status, Survey};
use maxsq_scripted::Scripted;
use maxsq_scripted::hierarchy::Cause::{self, Demand};
use maxsq_scripted::hierarchy::{ANY, Misses};
use maxsq_scripted::processors::{PROCESSORS, Processor};

use crate::support::{event, survey};

const METRICS: [[&str; 3]; 2] = [
    ["l1d_misses", "l2_misses", "llc_misses"],
    ["l1d_demand_misses", "l2_demand_misses", "llc_demand_misses"],
];

/// The metrics that its table offers, each with its level and the causes that it should count.
fn offered(processor: Processor) -> impl Iterator<Item = (&'static str, usize, &'static [Cause])> {
    let kernel = processor.kernel();
    let by_kind = METRICS.into_iter().zip([ANY, &[Demand]]);
    by_kind
        .flat_map(|(names, causes)| (1..).zip(names).map(move |(n, name)| (name, n, causes)))
        .filter(move |&(name, ..)| status(&kernel, name) != Status::Unavailable)
}

/// Whether no stream can fix the event's scale, since it omits a prefetcher by definition.
fn omits_a_prefetcher(processor: Processor, name: &str) -> bool {
    matches!(processor.name, "Tiger Lake" | "Alder Lake") && name == "llc_misses"
}

fn status(kernel: &Scripted, name: &str) -> Status {
    event(&survey(kernel, &[name]), name).status
}

/// The status of `name` if the sum of its codes is `total`.
fn status_if(
    processor: Processor,
    name: &str,
    total: impl Fn(&Misses) -> f64 + Send + 'static,
) -> Status {
    let codes = survey(&processor.kernel(), &[name]).encoded()[0]
        .codes
        .len() as f64;
    let kernel = processor.kernel_counting(move |_, it| total(&it.misses) / codes);
    status(&kernel, name)
}

#[test]
fn every_event_of_a_sound_machine_passes_with_its_level_verified() {
    for processor in PROCESSORS {
        assert!(offered(processor).count() >= 2, "{}", processor.name);
        for (name, ..) in offered(processor) {
            let survey = survey(&processor.kernel(), &[name]);
            let event = event(&survey, name);
            let is_verified = event.status == Status::Ok && !event.detail.contains("not verified");
            assert!(is_verified, "{}: {event:?}", processor.name);
        }
    }
}

#[test]
fn an_event_that_is_off_by_a_fifth_fails() {
    for processor in PROCESSORS {
        for (name, ..) in offered(processor).filter(|it| !omits_a_prefetcher(processor, it.0)) {
            for scale in [0.5, 0.8, 1.25, 2.0] {
                let kernel =
                    processor.kernel_counting(move |code, it| scale * processor.count(code, it));
                let context = format!("{}: {name} times {scale}", processor.name);
                assert_eq!(status(&kernel, name), Status::FailedCheck, "{context}");
            }
        }
    }
}

#[test]
fn an_event_of_another_level_fails() {
    for processor in PROCESSORS {
        for (name, level, causes) in offered(processor) {
            for counted in 1..=3 {
                let status = status_if(processor, name, move |it| it.of(counted, causes));
                let context = format!("{}: {name} counting L{counted}", processor.name);
                assert_eq!(status == Status::Ok, counted == level, "{context}");
            }
        }
    }
}

#[test]
fn an_event_that_omits_a_prefetcher_against_its_definition_fails() {
    for processor in PROCESSORS {
        for (name, level, causes) in offered(processor) {
            if causes == ANY && !omits_a_prefetcher(processor, name) {
                let status = status_if(processor, name, move |it| it.of(level, &[Demand]));
                assert_eq!(status, Status::FailedCheck, "{}: {name}", processor.name);
            }
        }
    }
}

#[test]
fn a_vendors_habit_is_stated_where_it_shows_and_the_event_is_kept() {
    for (name, habit) in [
        ("Zen 4", Some("llc_misses counts a late prefetch twice")),
        (
            "Alder Lake",
            Some("llc_misses leaves out lines that are prefetched"),
        ),
        // Its L1 prefetcher leads, so it never meets a line on its way.
        ("Zen 3", None),
        ("Sapphire Rapids", None),
    ] {
        let survey = survey(&Processor::named(name).kernel(), &["llc_misses"]);
        let stated = survey.habits().concat();
        assert!(survey.counts("llc_misses"), "{name}");
        assert!(stated.starts_with(habit.unwrap_or_default()), "{stated}");
        assert_eq!(stated.is_empty(), habit.is_none(), "{stated}");
    }
}

#[test]
fn a_server_whose_offcore_event_is_refused_counts_without_it() {
    let kernel = Processor::named("Sapphire Rapids").kernel();
    let encoding = |survey: &Survey| event(survey, "llc_misses").encoding.clone();
    assert!(
        encoding(&survey(&kernel, &["llc_misses"])).contains("config=0x12a,config1=0x94002380")
    );
    kernel.script().refuse = |code, _| (code.config1 != 0).then_some(libc::ENXIO);
    let in_a_guest = survey(&kernel, &["llc_misses"]);
    assert_eq!(
        encoding(&in_a_guest),
        "type=4,config=0x412e (LONGEST_LAT_CACHE.MISS)"
    );
    assert!(in_a_guest.counts("llc_misses") && in_a_guest.habits().len() == 1);
}

#[test]
fn counting_the_l1_prefetcher_of_zen_twice_fails() {
    let zen = Processor::named("Zen 3");
    let kernel = zen.kernel_counting(move |code, activity| match code.config {
        0x1f71 | 0x1f72 => zen.count(Code::new(code.kind, code.config | 0xff00), activity),
        _ => zen.count(code, activity),
    });
    for name in ["l2_misses", "llc_misses"] {
        assert_eq!(status(&kernel, name), Status::FailedCheck);
    }
}

#[test]
fn a_guests_invented_cache_fails_a_sound_event_and_its_true_size_does_not() {
    let kernel = Processor::named("Skylake laptop").kernel();
    kernel.write(&format!("{CPU_DIR}/cpu0/cache/index2/size"), "4096K");
    kernel.write(&format!("{CPU_DIR}/cpu0/cache/index3/size"), "16384K");
    assert_eq!(status(&kernel, "llc_misses"), Status::FailedCheck);
    let sizes = (1..).zip([32 << 10, 256 << 10, 4 << 20]);
    let measured = Options {
        caches: Some(
            sizes
                .map(|(level, bytes)| Cache::new(level, bytes, 8, 64))
                .collect(),
        ),
        ..Options::default()
    };
    let survey = Survey::run_on(&kernel, &["llc_misses".into()], &measured).unwrap();
    assert_eq!(event(&survey, "llc_misses").status, Status::Ok);
}

#[test]
fn a_last_level_that_may_be_l2_needs_its_level_verified() {
    for (name, expected) in [("Neoverse V2", Status::Unchecked), ("Zen 4", Status::Ok)] {
        let kernel = Processor::named(name).kernel();
        kernel.remove("index3");
        let survey = survey(&kernel, &["llc_misses"]);
        let event = event(&survey, "llc_misses");
        assert_eq!(event.status, expected);
        assert!(event.detail.contains("level not verified"), "{event:?}");
    }
}
